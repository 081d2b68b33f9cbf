<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "docbook/names.ent"> %names;]>
<!-- builtin:slides: a title slide, then a slide for each section. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <xsl:import href="article.xsl"/>

  <!-- Levels of headings on the contents slide; 0 leaves that slide out. -->
  <xsl:param name="toc.depth" select="1"/>
  <!-- Levels of sections that get a number; 0 numbers no heading. -->
  <xsl:param name="number.depth" select="0"/>

  <xsl:variable name="split" select="0"/>

  <xsl:key name="slide-footnotes" match="footnote | d:footnote"
           use="generate-id(ancestor::*[&is-slide; or not(parent::*)][1])"/>

  <xsl:template match="/">
    <xsl:for-each select="*">
      <html>
        <xsl:call-template name="head"/>
        <body>
          <main class="slides">
            <section class="slide cover">
              <xsl:call-template name="target-attributes"/>
              <xsl:call-template name="slide-content"/>
            </section>
            <xsl:variable name="contents"><xsl:call-template name="contents"/></xsl:variable>
            <xsl:if test="string($contents)">
              <section class="slide"><xsl:copy-of select="$contents"/></section>
            </xsl:if>
            <xsl:apply-templates select="*[&is-slide;][&is-shown;]" mode="slide"/>
          </main>
        </body>
      </html>
    </xsl:for-each>
  </xsl:template>

  <xsl:template name="styles">
    <link rel="stylesheet" href="article.css"/>
    <link rel="stylesheet" href="slides.css"/>
  </xsl:template>

  <!-- The slides of a section's subsections follow its own. -->
  <xsl:template match="*" mode="slide">
    <section class="slide">
      <xsl:call-template name="target-attributes"/>
      <xsl:for-each select="parent::*[parent::*]">
        <p class="within"><xsl:apply-templates select="." mode="title"/></p>
      </xsl:for-each>
      <xsl:call-template name="slide-content"/>
    </section>
    <xsl:apply-templates select="*[&is-slide;][&is-shown;]" mode="slide"/>
  </xsl:template>

  <xsl:template name="slide-content">
    <xsl:choose>
      <xsl:when test="&is-division;">
        <xsl:call-template name="front"/>
        <xsl:apply-templates select="node()[not(self::*[&is-slide;])]"/>
      </xsl:when>
      <xsl:otherwise><xsl:apply-templates select="."/></xsl:otherwise>
    </xsl:choose>
    <xsl:if test="local-name() = 'index'"><xsl:call-template name="index"/></xsl:if>
    <xsl:call-template name="footnote-list">
      <xsl:with-param name="notes" select="key('slide-footnotes', generate-id())"/>
    </xsl:call-template>
  </xsl:template>

  <!-- Each slide gathers its own notes. -->
  <xsl:template name="footnotes"/>
</xsl:stylesheet>
