<?xml version="1.0" encoding="UTF-8"?>
<!-- DocBook 4 and 5 as a web page. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook" exclude-result-prefixes="d">
  <xsl:output method="html" encoding="UTF-8" indent="no" doctype-system="about:legacy-compat"/>

  <xsl:template match="/">
    <html>
      <head><link rel="stylesheet" href="article.css"/></head>
      <body><main><xsl:apply-templates/></main></body>
    </html>
  </xsl:template>

  <xsl:template match="section | d:section | sect1 | sect2"><section><xsl:apply-templates/></section></xsl:template>
  <xsl:template match="title | d:title"><h2><xsl:apply-templates/></h2></xsl:template>
  <xsl:template match="para | d:para"><p><xsl:apply-templates/></p></xsl:template>
  <xsl:template match="emphasis | d:emphasis"><em><xsl:apply-templates/></em></xsl:template>
  <xsl:template match="itemizedlist | d:itemizedlist"><ul><xsl:apply-templates/></ul></xsl:template>
  <xsl:template match="listitem | d:listitem"><li><xsl:apply-templates/></li></xsl:template>
  <xsl:template match="programlisting | d:programlisting"><pre><xsl:apply-templates/></pre></xsl:template>
</xsl:stylesheet>
