<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- Books, chapters, sections and reference pages, with their headings. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <xsl:template match="set | d:set | book | d:book | part | d:part | reference | d:reference
                     | chapter | d:chapter | appendix | d:appendix | preface | d:preface
                     | article | d:article | topic | d:topic | refentry | d:refentry
                     | dedication | d:dedication | colophon | d:colophon
                     | acknowledgements | d:acknowledgements | glossary | d:glossary
                     | bibliography | d:bibliography | index | d:index | setindex | d:setindex
                     | section | d:section | sect1 | d:sect1 | sect2 | d:sect2 | sect3 | d:sect3
                     | sect4 | d:sect4 | sect5 | d:sect5 | simplesect | d:simplesect
                     | refsection | d:refsection | refsect1 | d:refsect1 | refsect2 | d:refsect2
                     | refsect3 | d:refsect3 | refsynopsisdiv | d:refsynopsisdiv
                     | glossdiv | d:glossdiv | bibliodiv | d:bibliodiv | indexdiv | d:indexdiv">
    <xsl:choose>
      <xsl:when test="$split = 1 and parent::* and &is-page;"><xsl:call-template name="separate-page"/></xsl:when>
      <xsl:otherwise><xsl:call-template name="division"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template name="division">
    <xsl:choose>
      <xsl:when test="not(parent::*) or $split = 1 and &is-page;">
        <article class="{local-name()}">
          <xsl:call-template name="target-attributes"/>
          <header><xsl:call-template name="front"/></header>
          <xsl:call-template name="contents"/>
          <xsl:apply-templates select="." mode="division-content"/>
        </article>
      </xsl:when>
      <xsl:when test="&is-component;">
        <section class="component {local-name()}">
          <xsl:call-template name="target-attributes"/>
          <xsl:call-template name="front"/>
          <xsl:apply-templates select="." mode="division-content"/>
        </section>
      </xsl:when>
      <xsl:otherwise>
        <section class="division {local-name()}">
          <xsl:call-template name="target-attributes"/>
          <xsl:call-template name="front"/>
          <xsl:apply-templates select="." mode="division-content"/>
        </section>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- A rule of its own, so that a new number for the heading leaves the content as it is. -->
  <xsl:template match="*" mode="division-content">
    <xsl:apply-templates/>
    <xsl:if test="local-name() = 'index' or local-name() = 'setindex'">
      <xsl:call-template name="index"/>
    </xsl:if>
    <xsl:call-template name="footnotes"/>
  </xsl:template>

  <!-- The heading and what belongs under it. In the default mode these give nothing. -->
  <xsl:template name="front">
    <xsl:variable name="title" select="&title;"/>
    <xsl:apply-templates select="$title | self::*[not($title)]" mode="heading">
      <xsl:with-param name="division" select="."/>
    </xsl:apply-templates>
    <xsl:variable name="subtitle" select="subtitle | d:subtitle"/>
    <xsl:apply-templates mode="front"
                         select="($subtitle | &info;/*[local-name() = 'subtitle'][not(. = $subtitle)])[&is-shown;]"/>
    <xsl:apply-templates select="(&info; | refmeta | d:refmeta)[&is-shown;]" mode="front"/>
  </xsl:template>

  <!-- Made from the title where there is one, so that an empty heading leads back to it. -->
  <xsl:template match="*" mode="heading">
    <xsl:param name="division"/>
    <xsl:variable name="depth" select="count($division/ancestor-or-self::*[&is-division;])
                                       - count($division[$split = 1]/ancestor-or-self::*[parent::*][&is-page;])"/>
    <xsl:element name="h{substring('123456', $depth, 1)}{substring('6', 1, $depth > 6)}">
      <xsl:attribute name="class">heading</xsl:attribute>
      <xsl:choose>
        <xsl:when test="local-name() = 'title'">
          <xsl:apply-templates select="@*" mode="attribute"/>
          <xsl:apply-templates select="$division" mode="heading-number"/>
          <xsl:apply-templates/>
        </xsl:when>
        <xsl:otherwise>
          <xsl:apply-templates select="." mode="heading-number"/>
          <xsl:apply-templates select="." mode="title"/>
        </xsl:otherwise>
      </xsl:choose>
    </xsl:element>
  </xsl:template>

  <xsl:template match="*" mode="heading-number">
    <xsl:variable name="number"><xsl:apply-templates select="." mode="number"/></xsl:variable>
    <xsl:if test="string($number)">
      <span class="number"><xsl:value-of select="concat($number, ' ')"/></span>
    </xsl:if>
  </xsl:template>

  <xsl:template match="part | d:part | chapter | d:chapter | appendix | d:appendix" mode="heading-number">
    <xsl:variable name="label"><xsl:apply-templates select="." mode="label"/></xsl:variable>
    <xsl:if test="string($label)">
      <span class="kicker"><xsl:value-of select="concat($label, ' ')"/></span>
    </xsl:if>
  </xsl:template>

  <xsl:template match="subtitle | d:subtitle" mode="front" name="subtitle">
    <p class="subtitle">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
    </p>
  </xsl:template>

  <xsl:template match="subtitle | d:subtitle">
    <xsl:if test="not(ancestor::*[not(&is-info;)][1][&is-division;])">
      <xsl:call-template name="subtitle"/>
    </xsl:if>
  </xsl:template>

  <xsl:template match="refmeta | d:refmeta | beginpage"/>

  <xsl:template match="bridgehead | d:bridgehead">
    <p class="bridgehead" role="heading" aria-level="{count(ancestor::*[&is-division;]) + 1}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
    </p>
  </xsl:template>

  <xsl:template match="refmeta | d:refmeta" mode="front">
    <xsl:for-each select="refmiscinfo | d:refmiscinfo">
      <span class="fact"><xsl:apply-templates select="."/></span>
    </xsl:for-each>
    <xsl:apply-templates select="indexterm | d:indexterm"/>
  </xsl:template>

  <xsl:template match="refnamediv | d:refnamediv">
    <section class="division refnamediv">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:if test="not(preceding-sibling::*[local-name() = 'refnamediv'])">
        <xsl:apply-templates select="." mode="heading">
          <xsl:with-param name="division" select="(../*[&is-division;] | ..)[last()]"/>
        </xsl:apply-templates>
      </xsl:if>
      <p>
        <xsl:call-template name="join">
          <xsl:with-param name="items" select="refdescriptor | d:refdescriptor
                                             | refname | d:refname"/>
        </xsl:call-template>
        <xsl:text> — </xsl:text>
        <xsl:apply-templates select="refpurpose | d:refpurpose | remark | d:remark"/>
      </p>
      <xsl:apply-templates select="refclass | d:refclass"/>
    </section>
  </xsl:template>
</xsl:stylesheet>
