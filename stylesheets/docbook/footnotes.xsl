<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- Footnotes: counted through the document, and shown at the end of their chapter or page. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <xsl:key name="footnotes" match="footnote | d:footnote" use="'all'"/>
  <xsl:key name="page-footnotes" match="footnote | d:footnote" use="generate-id(ancestor::*[&is-page;][1])"/>

  <xsl:template match="footnote | d:footnote">
    <sup class="footnote-mark">
      <a id="ref-{generate-id()}">
        <xsl:attribute name="href">#<xsl:call-template name="id"/></xsl:attribute>
        <xsl:apply-templates select="." mode="number"/>
      </a>
    </sup>
  </xsl:template>

  <xsl:template match="footnoteref | d:footnoteref">
    <sup class="footnote-mark">
      <a>
        <xsl:call-template name="link-address"/>
        <xsl:apply-templates select="key('id', @linkend)[1]" mode="number"/>
      </a>
    </sup>
  </xsl:template>

  <xsl:template match="footnote | d:footnote" mode="number">
    <xsl:choose>
      <xsl:when test="@label"><xsl:value-of select="@label"/></xsl:when>
      <xsl:when test="$rejected">
        <xsl:call-template name="place-among">
          <xsl:with-param name="items" select="key('footnotes', 'all')"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:otherwise><xsl:number level="any"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- The notes that end the current division, if it is one that gathers them. -->
  <xsl:template name="footnotes">
    <xsl:choose>
      <xsl:when test="$split = 1 or /*[&is-volume;]">
        <xsl:call-template name="footnote-list">
          <xsl:with-param name="notes" select="key('page-footnotes', generate-id())"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:when test="not(parent::*)">
        <xsl:call-template name="footnote-list">
          <xsl:with-param name="notes" select="key('footnotes', 'all')"/>
        </xsl:call-template>
      </xsl:when>
    </xsl:choose>
  </xsl:template>

  <xsl:template name="footnote-list">
    <xsl:param name="notes"/>
    <xsl:if test="$notes[&is-in-page;]">
      <footer class="footnotes"><xsl:apply-templates select="$notes[&is-in-page;]" mode="footnote"/></footer>
    </xsl:if>
  </xsl:template>

  <xsl:template match="*" mode="footnote">
    <div class="labelled footnote">
      <xsl:call-template name="target-attributes"/>
      <a class="label" href="#ref-{generate-id()}"><xsl:apply-templates select="." mode="number"/></a>
      <div class="body"><xsl:apply-templates/></div>
    </div>
  </xsl:template>
</xsl:stylesheet>
