<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- Bibliography entries and citations. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <xsl:key name="bibliography" match="biblioentry | d:biblioentry | bibliomixed | d:bibliomixed"
           use="normalize-space(abbrev | d:abbrev)"/>

  <xsl:template match="bibliolist | d:bibliolist">
    <div class="list bibliolist">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
    </div>
  </xsl:template>

  <xsl:template match="biblioentry | d:biblioentry | bibliomixed | d:bibliomixed">
    <div class="labelled biblioentry">
      <xsl:call-template name="target-attributes"/>
      <div class="label"><xsl:apply-templates select="." mode="reference"/></div>
      <div class="body">
        <xsl:choose>
          <xsl:when test="local-name() = 'biblioentry'">
            <xsl:apply-templates select="*[local-name() != 'abbrev']" mode="field"/>
          </xsl:when>
          <xsl:otherwise><xsl:apply-templates select="node()[local-name() != 'abbrev']"/></xsl:otherwise>
        </xsl:choose>
      </div>
    </div>
  </xsl:template>

  <xsl:template match="biblioentry | d:biblioentry | bibliomixed | d:bibliomixed" mode="reference">
    <xsl:text>[</xsl:text>
    <xsl:choose>
      <xsl:when test="abbrev | d:abbrev"><xsl:apply-templates select="(abbrev | d:abbrev)[1]" mode="brief"/></xsl:when>
      <xsl:when test="@xreflabel"><xsl:value-of select="@xreflabel"/></xsl:when>
      <xsl:when test="$rejected">
        <xsl:value-of select="1 + count(preceding::*[contains(' biblioentry bibliomixed ', &name;)][&is-in-page;])"/>
      </xsl:when>
      <xsl:otherwise>
        <xsl:number level="any" count="biblioentry | d:biblioentry | bibliomixed | d:bibliomixed"/>
      </xsl:otherwise>
    </xsl:choose>
    <xsl:text>]</xsl:text>
  </xsl:template>

  <!-- A raw entry has no punctuation of its own: each field becomes a sentence. -->
  <xsl:template match="*" mode="field">
    <xsl:if test="&is-shown;">
      <xsl:variable name="text" select="normalize-space()"/>
      <xsl:apply-templates select="."/>
      <xsl:if test="not(contains('.?!', substring($text, string-length($text))) or para | d:para)">.</xsl:if>
      <xsl:text> </xsl:text>
    </xsl:if>
  </xsl:template>

  <xsl:template match="biblioset | d:biblioset" mode="field">
    <xsl:apply-templates select="self::*[&is-shown;]/*" mode="field"/>
  </xsl:template>

  <!-- White space between a name's parts must not come before the full stop. -->
  <xsl:template match="biblioentry/author | d:biblioentry/d:author
                     | biblioentry/editor | d:biblioentry/d:editor
                     | biblioentry/publisher | d:biblioentry/d:publisher
                     | biblioset/author | d:biblioset/d:author
                     | biblioset/editor | d:biblioset/d:editor
                     | biblioset/publisher | d:biblioset/d:publisher
                     | authorgroup/author | d:authorgroup/d:author
                     | authorgroup/editor | d:authorgroup/d:editor">
    <span class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="* | text()[normalize-space() or preceding-sibling::* and following-sibling::*]"/>
    </span>
  </xsl:template>

  <xsl:template match="biblioentry/title | d:biblioentry/d:title
                     | biblioentry/subtitle | d:biblioentry/d:subtitle
                     | bibliomixed/title | d:bibliomixed/d:title
                     | bibliomixed/subtitle | d:bibliomixed/d:subtitle
                     | biblioset/title | d:biblioset/d:title
                     | biblioset/subtitle | d:biblioset/d:subtitle
                     | bibliomset/title | d:bibliomset/d:title
                     | bibliomset/subtitle | d:bibliomset/d:subtitle">
    <cite>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="inline-content"/>
    </cite>
  </xsl:template>

  <xsl:template match="bibliomset | d:bibliomset">
    <xsl:apply-templates/>
  </xsl:template>

  <xsl:template match="citation | d:citation">
    <a class="citation">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:for-each select="key('bibliography', normalize-space())[&is-in-page;][1]">
        <xsl:attribute name="href"><xsl:apply-templates select="." mode="href"/></xsl:attribute>
      </xsl:for-each>
      <xsl:text>[</xsl:text>
      <xsl:apply-templates/>
      <xsl:text>]</xsl:text>
    </a>
  </xsl:template>
</xsl:stylesheet>
