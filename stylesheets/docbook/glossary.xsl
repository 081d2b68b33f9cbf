<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- Glossary entries, and the terms that lead to them. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                xmlns:xlink="http://www.w3.org/1999/xlink"
                exclude-result-prefixes="d xlink">

  <xsl:key name="glossary" match="glossentry | d:glossentry" use="normalize-space(glossterm | d:glossterm)"/>

  <xsl:template match="glosslist | d:glosslist">
    <div class="list glosslist">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
    </div>
  </xsl:template>

  <xsl:template match="glossentry | d:glossentry">
    <dl class="glossentry">
      <xsl:call-template name="target-attributes"/>
      <xsl:apply-templates select="node()[not(contains(' acronym abbrev ', &name;))]"/>
    </dl>
  </xsl:template>

  <xsl:template match="glossentry/glossterm | d:glossentry/d:glossterm">
    <dt>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
      <xsl:for-each select="../*[contains(' acronym abbrev ', &name;)]">
        <xsl:text> (</xsl:text>
        <xsl:apply-templates select="."/>
        <xsl:text>)</xsl:text>
      </xsl:for-each>
    </dt>
  </xsl:template>

  <xsl:template match="glossdef | d:glossdef">
    <dd>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
    </dd>
  </xsl:template>

  <xsl:template match="glosssee | d:glosssee">
    <dd><xsl:call-template name="glossary-reference"/></dd>
  </xsl:template>

  <xsl:template match="glossseealso | d:glossseealso" name="glossary-reference">
    <xsl:variable name="target" select="key('id', @otherterm)[&is-in-page;][1]"/>
    <p class="see">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <i>
        <xsl:call-template name="word">
          <xsl:with-param name="key" select="substring-after(local-name(), 'gloss')"/>
        </xsl:call-template>
      </i>
      <xsl:text> </xsl:text>
      <a>
        <xsl:if test="$target">
          <xsl:attribute name="href"><xsl:apply-templates select="$target" mode="href"/></xsl:attribute>
        </xsl:if>
        <xsl:apply-templates/>
        <xsl:if test="not(node())"><xsl:apply-templates select="$target" mode="reference"/></xsl:if>
      </a>
    </p>
  </xsl:template>

  <!-- A term in running text finds its entry by name, unless it says where to go. -->
  <xsl:template match="glossterm | d:glossterm">
    <a class="glossterm">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:choose>
        <xsl:when test="@linkend | @xlink:href"><xsl:call-template name="link-address"/></xsl:when>
        <xsl:otherwise>
          <xsl:for-each select="key('glossary', normalize-space((. | @baseform)[last()]))[&is-in-page;][1]">
            <xsl:attribute name="href"><xsl:apply-templates select="." mode="href"/></xsl:attribute>
          </xsl:for-each>
        </xsl:otherwise>
      </xsl:choose>
      <xsl:apply-templates/>
    </a>
  </xsl:template>
</xsl:stylesheet>
