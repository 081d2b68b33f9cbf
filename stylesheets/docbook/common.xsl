<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- What every element shares: attributes, titles, and the rule for unknown elements. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <xsl:key name="id" match="*[@id | @xml:id]" use="@id | @xml:id"/>

  <!-- An unknown element shows its content: as a block if that holds paragraphs. -->
  <xsl:template match="*">
    <xsl:choose>
      <xsl:when test="para | d:para | simpara | d:simpara | title | d:title">
        <div class="{local-name()}">
          <xsl:apply-templates select="@*" mode="attribute"/>
          <xsl:apply-templates/>
        </div>
      </xsl:when>
      <xsl:otherwise>
        <span class="{local-name()}">
          <xsl:apply-templates select="@*" mode="attribute"/>
          <xsl:call-template name="inline-content"/>
        </span>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- These have no text of their own, or none that is meant for the reader. -->
  <xsl:template match="titleabbrev | d:titleabbrev | itermset | d:itermset | colspec | d:colspec
                     | spanspec | d:spanspec | areaspec | d:areaspec | areaset | d:areaset
                     | area | d:area | d:meta | d:multimediaparam | d:extendedlink | d:locator
                     | d:arc"/>

  <!-- Only the attributes named in this mode reach the page. -->
  <xsl:template match="@*" mode="attribute"/>

  <xsl:template match="@id | @xml:id" mode="attribute">
    <xsl:attribute name="id"><xsl:value-of select="."/></xsl:attribute>
  </xsl:template>

  <!-- What these say is for CSS to show. -->
  <xsl:template match="@role | @class | @status | @spacing | @mark | @override | @renderas | @floatstyle
                     | @fgstyle | @tabstyle | @pgwide | @orient" mode="attribute">
    <xsl:attribute name="data-{name()}"><xsl:value-of select="."/></xsl:attribute>
  </xsl:template>

  <xsl:template match="@annotations" mode="attribute">
    <xsl:attribute name="aria-details"><xsl:value-of select="."/></xsl:attribute>
  </xsl:template>

  <xsl:template match="@dir" mode="attribute">
    <xsl:attribute name="dir">
      <xsl:choose>
        <xsl:when test=". = 'rtl' or . = 'rlo'">rtl</xsl:when>
        <xsl:otherwise>ltr</xsl:otherwise>
      </xsl:choose>
    </xsl:attribute>
  </xsl:template>

  <xsl:template match="@lang | @xml:lang" mode="attribute">
    <xsl:attribute name="lang"><xsl:value-of select="translate(., '_', '-')"/></xsl:attribute>
    <xsl:if test="not(../@dir)">
      <xsl:variable name="language" select="substring-before(concat(translate(., '_', '-'), '-'), '-')"/>
      <xsl:attribute name="dir">
        <xsl:choose>
          <xsl:when test="contains(' ar ckb dv fa he ps sd ug ur yi ', concat(' ', $language, ' '))">rtl</xsl:when>
          <xsl:otherwise>ltr</xsl:otherwise>
        </xsl:choose>
      </xsl:attribute>
    </xsl:if>
  </xsl:template>

  <!-- The element's ID, or a made-up one. -->
  <xsl:template name="id">
    <xsl:choose>
      <xsl:when test="&id;"><xsl:value-of select="&id;"/></xsl:when>
      <xsl:otherwise><xsl:value-of select="generate-id()"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- The attributes of an element that generated links lead to. -->
  <xsl:template name="target-attributes">
    <xsl:apply-templates select="@*" mode="attribute"/>
    <xsl:if test="not(&id;)">
      <xsl:attribute name="id"><xsl:value-of select="generate-id()"/></xsl:attribute>
    </xsl:if>
  </xsl:template>

  <!-- An element's title, fit to repeat in a link. -->
  <xsl:template match="*" mode="title">
    <xsl:variable name="title" select="&title;"/>
    <xsl:choose>
      <xsl:when test="$title"><xsl:apply-templates select="$title/node()" mode="brief"/></xsl:when>
      <xsl:otherwise>
        <xsl:call-template name="word">
          <xsl:with-param name="key" select="local-name()"/>
        </xsl:call-template>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="refentry | d:refentry" mode="title">
    <xsl:apply-templates mode="brief"
                         select="(refmeta/refentrytitle | d:refmeta/d:refentrytitle
                                | refnamediv/refname | d:refnamediv/d:refname)[1]"/>
    <xsl:apply-templates select="refmeta/manvolnum | d:refmeta/d:manvolnum" mode="brief"/>
  </xsl:template>

  <!-- Text repeated away from its place: without IDs, links or notes. -->
  <xsl:template match="*" mode="brief">
    <xsl:if test="&is-shown;">
      <xsl:apply-templates mode="brief"/>
    </xsl:if>
  </xsl:template>

  <xsl:template match="footnote | d:footnote | indexterm | d:indexterm | remark | d:remark" mode="brief"/>

  <xsl:template match="manvolnum | d:manvolnum" mode="brief">
    <xsl:text>(</xsl:text>
    <xsl:apply-templates mode="brief"/>
    <xsl:text>)</xsl:text>
  </xsl:template>

  <!-- The elements in $items, with $separator between them. -->
  <xsl:template name="join">
    <xsl:param name="items" select="*"/>
    <xsl:param name="separator" select="', '"/>
    <xsl:for-each select="$items[&is-shown;]">
      <xsl:if test="position() != 1"><xsl:value-of select="$separator"/></xsl:if>
      <xsl:apply-templates select="."/>
    </xsl:for-each>
  </xsl:template>
</xsl:stylesheet>
