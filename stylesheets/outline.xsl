<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "docbook/names.ent"> %names;]>
<!-- builtin:outline: the numbered headings, with the authors, the date and a count of sections. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <xsl:import href="article.xsl"/>

  <!-- Levels of headings to show. -->
  <xsl:param name="toc.depth" select="3"/>
  <!-- Levels of sections that get a number; 0 numbers no heading. -->
  <xsl:param name="number.depth" select="6"/>

  <xsl:variable name="split" select="0"/>

  <xsl:key name="sections" match="section | d:section | sect1 | d:sect1 | sect2 | d:sect2
                                | sect3 | d:sect3 | sect4 | d:sect4 | sect5 | d:sect5
                                | refsection | d:refsection | refsect1 | d:refsect1
                                | refsect2 | d:refsect2 | refsect3 | d:refsect3" use="'all'"/>

  <xsl:template match="/">
    <xsl:for-each select="*">
      <html>
        <xsl:call-template name="head"/>
        <body>
          <main class="outline">
            <h1><xsl:apply-templates select="." mode="title"/></h1>
            <xsl:call-template name="summary"/>
            <xsl:call-template name="headings">
              <xsl:with-param name="depth" select="1"/>
            </xsl:call-template>
          </main>
        </body>
      </html>
    </xsl:for-each>
  </xsl:template>

  <xsl:template name="styles">
    <link rel="stylesheet" href="outline.css"/>
  </xsl:template>

  <xsl:template name="summary">
    <xsl:variable name="info" select="*[&is-info;]"/>
    <xsl:variable name="authors"
                  select="($info/* | $info/*[local-name() = 'authorgroup']/*)[contains(' author corpauthor ', &name;)][&is-in-page;]"/>
    <xsl:variable name="date" select="$info/*[contains(' date pubdate ', &name;)][&is-shown;][1]"/>
    <dl class="summary">
      <xsl:if test="$authors">
        <xsl:call-template name="summary-item">
          <xsl:with-param name="key" select="'authors'"/>
          <xsl:with-param name="value">
            <xsl:for-each select="$authors">
              <div>
                <xsl:apply-templates select="node()[not(contains(' affiliation address email uri contrib authorblurb personblurb ', &name;))]"/>
              </div>
            </xsl:for-each>
          </xsl:with-param>
        </xsl:call-template>
      </xsl:if>
      <xsl:call-template name="summary-item">
        <xsl:with-param name="key" select="'sections'"/>
        <xsl:with-param name="value" select="count(key('sections', 'all')[parent::*][&is-in-page;])"/>
      </xsl:call-template>
      <xsl:if test="$date">
        <xsl:call-template name="summary-item">
          <xsl:with-param name="key" select="'date'"/>
          <xsl:with-param name="value"><xsl:apply-templates select="$date"/></xsl:with-param>
        </xsl:call-template>
      </xsl:if>
    </dl>
  </xsl:template>

  <xsl:template name="summary-item">
    <xsl:param name="key"/>
    <xsl:param name="value"/>
    <div class="{$key}">
      <dt>
        <xsl:call-template name="word">
          <xsl:with-param name="key" select="$key"/>
        </xsl:call-template>
      </dt>
      <dd><xsl:copy-of select="$value"/></dd>
    </div>
  </xsl:template>

  <xsl:template name="headings">
    <xsl:param name="depth"/>
    <xsl:if test="$depth &lt;= $toc.depth">
      <xsl:apply-templates select="*[&is-division;][&is-shown;]" mode="outline">
        <xsl:with-param name="depth" select="$depth"/>
      </xsl:apply-templates>
    </xsl:if>
  </xsl:template>

  <xsl:template match="*" mode="outline">
    <xsl:param name="depth"/>
    <xsl:variable name="title" select="&title;"/>
    <section>
      <xsl:call-template name="target-attributes"/>
      <xsl:apply-templates select="$title | self::*[not($title)]" mode="heading">
        <xsl:with-param name="division" select="."/>
      </xsl:apply-templates>
      <xsl:call-template name="headings">
        <xsl:with-param name="depth" select="$depth + not(&is-volume;)"/>
      </xsl:call-template>
    </section>
  </xsl:template>

  <!-- The outline has no room for notes. -->
  <xsl:template match="footnote | d:footnote | footnoteref | d:footnoteref"/>
</xsl:stylesheet>
