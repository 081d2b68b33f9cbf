<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- Links to the other documents of a project. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                xmlns:recto="urn:recto:functions"
                exclude-result-prefixes="d recto">

  <!-- The targetdoc is this document or a book in it, an XML file, or the name of a main document. -->
  <xsl:template match="olink | d:olink">
    <xsl:variable name="name" select="normalize-space(@targetdoc)"/>
    <xsl:variable name="book" select="key('id', $name)[not(parent::*) or contains(' set book article ', &name;)]"/>
    <xsl:choose>
      <xsl:when test="$book or not($name)">
        <xsl:call-template name="olink">
          <xsl:with-param name="top" select="(/* | $book)[last()]"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:when test="contains(' .xml .dbk ', concat(' ', substring($name, string-length($name) - 3), ' ')) and not(contains($name, ':'))">
        <xsl:call-template name="olink">
          <xsl:with-param name="top" select="document($name, .)/*"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:when test="function-available('recto:main-document')">
        <xsl:call-template name="olink">
          <xsl:with-param name="top" select="recto:main-document($name)/*"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:otherwise><xsl:call-template name="olink"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- A key finds nodes only in the current node's document, so the work moves there and back. -->
  <xsl:template name="olink">
    <xsl:param name="top" select="/.."/>
    <xsl:variable name="link" select="."/>
    <xsl:for-each select="$top | self::*[not($top)]">
      <xsl:apply-templates select="$link" mode="olink">
        <xsl:with-param name="target"
                        select="(key('id', $link/@targetptr)[$top] | $top[not(string($link/@targetptr))])[&is-in-page;][1]"/>
      </xsl:apply-templates>
    </xsl:for-each>
  </xsl:template>

  <xsl:template match="*" mode="olink">
    <xsl:param name="target"/>
    <xsl:variable name="other" select="$target/ancestor-or-self::*[last()][count(. | current()/ancestor-or-self::*[last()]) = 2]"/>
    <xsl:variable name="spelling" select="concat(@targetdoc, substring('#', 1, boolean(@targetptr)), @targetptr)"/>
    <a class="olink">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:choose>
        <xsl:when test="$target">
          <xsl:attribute name="href">
            <xsl:if test="$other">
              <xsl:call-template name="other-site">
                <xsl:with-param name="id" select="string($other/@id | $other/@xml:id)"/>
              </xsl:call-template>
              <xsl:if test="$split != 1">index.html</xsl:if>
            </xsl:if>
            <!-- A made-up ID would differ in the run that makes the other site. -->
            <xsl:apply-templates select="$target[parent::* or $split = 1 or not($other)]" mode="href"/>
          </xsl:attribute>
        </xsl:when>
        <xsl:otherwise>
          <xsl:attribute name="class">olink broken</xsl:attribute>
          <xsl:message>The olink to "<xsl:value-of select="$spelling"/>" finds no target, so it is no link.</xsl:message>
        </xsl:otherwise>
      </xsl:choose>
      <xsl:call-template name="link-text">
        <xsl:with-param name="target" select="$target"/>
        <xsl:with-param name="missing" select="concat('[', $spelling, ']')"/>
      </xsl:call-template>
      <xsl:if test="$other and $target/parent::* and not(* | text()) and (not(@xrefstyle) or contains(@xrefstyle, ' docname'))">
        <xsl:text> (</xsl:text>
        <cite><xsl:apply-templates select="$other" mode="title"/></cite>
        <xsl:text>)</xsl:text>
      </xsl:if>
    </a>
  </xsl:template>

  <!-- A site is called after its document's ID, or else after its file, however the link names it. -->
  <xsl:template name="other-site">
    <xsl:param name="id"/>
    <xsl:value-of select="substring-before(concat($olink.site, '%d'), '%d')"/>
    <xsl:if test="contains($olink.site, '%d')">
      <xsl:variable name="folder">
        <xsl:call-template name="folder">
          <xsl:with-param name="path" select="@targetdoc"/>
        </xsl:call-template>
      </xsl:variable>
      <xsl:variable name="file" select="normalize-space(substring(@targetdoc, string-length($folder) + 1))"/>
      <xsl:value-of select="$id"/>
      <xsl:if test="not($id)">
        <xsl:value-of select="substring-before(concat(substring-before(concat($file, '.xml'), '.xml'), '.dbk'), '.dbk')"/>
      </xsl:if>
      <xsl:value-of select="substring-after($olink.site, '%d')"/>
    </xsl:if>
  </xsl:template>
</xsl:stylesheet>
