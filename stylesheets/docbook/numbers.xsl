<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- The numbers of divisions, figures and other counted elements. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <!-- The bare number, such as "2.1"; nothing for an element that has none. -->
  <xsl:template match="*" mode="number"/>

  <xsl:template match="part | d:part | chapter | d:chapter | appendix | d:appendix" mode="number">
    <xsl:choose>
      <xsl:when test="$number.depth = 0"/>
      <xsl:when test="@label"><xsl:value-of select="@label"/></xsl:when>
      <xsl:when test="not(parent::*)"/>
      <xsl:otherwise>
        <xsl:variable name="format">
          <xsl:choose>
            <xsl:when test="local-name() = 'part'">I</xsl:when>
            <xsl:when test="local-name() = 'appendix'">A</xsl:when>
            <xsl:otherwise>1</xsl:otherwise>
          </xsl:choose>
        </xsl:variable>
        <!-- Chapters count on through the parts of a book. -->
        <xsl:variable name="outside" select="(parent::part | parent::d:part)/preceding-sibling::*"/>
        <xsl:variable name="parts" select="preceding-sibling::part | preceding-sibling::d:part
                                         | $outside[local-name() = 'part']"/>
        <xsl:variable name="here"><xsl:call-template name="sibling-number"/></xsl:variable>
        <xsl:number value="$here + count(($outside | $parts/*)[name() = name(current())][&is-in-page;])"
                    format="{$format}"/>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template mode="number" match="section | d:section | sect1 | d:sect1 | sect2 | d:sect2
                                   | sect3 | d:sect3 | sect4 | d:sect4 | sect5 | d:sect5">
    <xsl:choose>
      <xsl:when test="not(parent::*) or count(ancestor::*[parent::*][&is-section;]) >= $number.depth"/>
      <xsl:when test="@label"><xsl:value-of select="@label"/></xsl:when>
      <xsl:otherwise>
        <xsl:variable name="above"><xsl:apply-templates select=".." mode="number"/></xsl:variable>
        <!-- The sections of a preface have no numbers, as it has none itself. -->
        <xsl:if test="string($above) or not(../parent::*) or local-name(..) = 'article'">
          <xsl:if test="string($above)"><xsl:value-of select="concat($above, '.')"/></xsl:if>
          <xsl:call-template name="sibling-number"/>
        </xsl:if>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- Figures and their like start again in each chapter. Those without a title do not count, and a
       group counts as one of its members' kind. -->
  <xsl:key name="formal" match="figure | d:figure | table | d:table | example | d:example
                              | equation | d:equation | procedure | d:procedure | d:formalgroup"
           use="concat(&formal-kind;, generate-id(ancestor::*[&is-component;][1]),
                       &has-caption; and not(parent::d:formalgroup))"/>

  <xsl:template mode="number" match="figure | d:figure | table | d:table | example | d:example
                                   | equation | d:equation | procedure | d:procedure | d:formalgroup">
    <xsl:variable name="component" select="ancestor::*[&is-component;][1]"/>
    <xsl:choose>
      <xsl:when test="@label"><xsl:value-of select="@label"/></xsl:when>
      <xsl:when test="parent::d:formalgroup">
        <xsl:apply-templates select=".." mode="number"/>
        <xsl:call-template name="sibling-letter"/>
      </xsl:when>
      <xsl:when test="&has-caption;">
        <xsl:variable name="above"><xsl:apply-templates select="$component" mode="number"/></xsl:variable>
        <xsl:if test="string($above)"><xsl:value-of select="concat($above, '.')"/></xsl:if>
        <xsl:call-template name="place-among">
          <xsl:with-param name="items" select="key('formal', concat(&formal-kind;, generate-id($component), true()))"/>
        </xsl:call-template>
      </xsl:when>
    </xsl:choose>
  </xsl:template>

  <!-- The number with its word, such as "Figure 2.1". -->
  <xsl:template match="*" mode="label">
    <xsl:variable name="number"><xsl:apply-templates select="." mode="number"/></xsl:variable>
    <xsl:if test="string($number)">
      <xsl:variable name="label">
        <xsl:call-template name="label-word">
          <xsl:with-param name="number" select="string($number)"/>
        </xsl:call-template>
      </xsl:variable>
      <xsl:value-of select="translate($label, ' ', '&#160;')"/>
      <xsl:if test="not(string($label))"><xsl:value-of select="$number"/></xsl:if>
    </xsl:if>
  </xsl:template>

  <xsl:template name="label-word">
    <xsl:param name="number"/>
    <xsl:call-template name="word">
      <xsl:with-param name="key">
        <xsl:choose>
          <xsl:when test="&is-section;">section</xsl:when>
          <xsl:otherwise><xsl:value-of select="&formal-kind;"/></xsl:otherwise>
        </xsl:choose>
      </xsl:with-param>
      <xsl:with-param name="number" select="$number"/>
    </xsl:call-template>
  </xsl:template>

  <!-- The element's place among the siblings of its name that are not filtered out. -->
  <xsl:template name="sibling-number">
    <xsl:choose>
      <xsl:when test="$rejected">
        <xsl:value-of select="1 + count(preceding-sibling::*[name() = name(current())][&is-shown;])"/>
      </xsl:when>
      <xsl:otherwise><xsl:number/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template name="sibling-letter">
    <xsl:variable name="place"><xsl:call-template name="sibling-number"/></xsl:variable>
    <xsl:number value="$place" format="a"/>
  </xsl:template>

  <!-- The element's place among those of $items that are not filtered out. -->
  <xsl:template name="place-among">
    <xsl:param name="items"/>
    <xsl:call-template name="search-place">
      <!-- Without a profile, neither test looks at the items. -->
      <xsl:with-param name="items" select="$items[not($rejected)] | $items[$rejected][&is-in-page;]"/>
    </xsl:call-template>
  </xsl:template>

  <!-- A binary search by document order, so that numbering all the items is not quadratic. -->
  <xsl:template name="search-place">
    <xsl:param name="items"/>
    <xsl:param name="low" select="1"/>
    <xsl:param name="high" select="count($items)"/>
    <xsl:variable name="middle" select="floor(($low + $high) div 2)"/>
    <xsl:choose>
      <xsl:when test="$low >= $high"><xsl:value-of select="$low"/></xsl:when>
      <xsl:otherwise>
        <xsl:variable name="is-later" select="count((. | $items[$middle])[1] | .) = 2"/>
        <xsl:call-template name="search-place">
          <xsl:with-param name="items" select="$items"/>
          <xsl:with-param name="low" select="$is-later * ($middle + 1) + not($is-later) * $low"/>
          <xsl:with-param name="high" select="$is-later * $high + not($is-later) * $middle"/>
        </xsl:call-template>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>
</xsl:stylesheet>
