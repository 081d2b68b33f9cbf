<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- The HTML around the content, and the files and links of a split document. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                xmlns:exsl="http://exslt.org/common"
                extension-element-prefixes="exsl"
                exclude-result-prefixes="d">

  <xsl:template match="/">
    <xsl:for-each select="*">
      <xsl:call-template name="page">
        <xsl:with-param name="content" select="../node()"/>
      </xsl:call-template>
      <xsl:if test="$split = 1 and $search = 1"><xsl:call-template name="search-page"/></xsl:if>
    </xsl:for-each>
  </xsl:template>

  <!-- A whole page for the current element. Without $content, it shows that division. -->
  <xsl:template name="page">
    <xsl:param name="content" select="/.."/>
    <html>
      <xsl:call-template name="head"/>
      <body>
        <xsl:call-template name="navigation"/>
        <main>
          <xsl:if test="$split = 1"><xsl:call-template name="trail"/></xsl:if>
          <xsl:choose>
            <xsl:when test="$content">
              <xsl:apply-templates select="$content" mode="alone"/>
              <xsl:if test="not(&is-division;)"><xsl:call-template name="footnotes"/></xsl:if>
            </xsl:when>
            <xsl:otherwise><xsl:call-template name="division"/></xsl:otherwise>
          </xsl:choose>
        </main>
        <xsl:call-template name="navigation"/>
      </body>
    </html>
  </xsl:template>

  <!-- Any element may be a file's root. HTML allows some only in a table or a list. -->
  <xsl:template match="node()" mode="alone">
    <xsl:choose>
      <xsl:when test="contains(' thead tbody tfoot row tr seglistitem production ', &name;)">
        <table><xsl:apply-templates select="."/></table>
      </xsl:when>
      <xsl:when test="contains(' entry entrytbl td th seg segtitle ', &name;)">
        <table><tr><xsl:apply-templates select="."/></tr></table>
      </xsl:when>
      <xsl:when test="contains(' listitem step member ', &name;)">
        <ul><xsl:apply-templates select="."/></ul>
      </xsl:when>
      <xsl:when test="contains(' varlistentry term glossdef glosssee ', &name;)">
        <dl><xsl:apply-templates select="."/></dl>
      </xsl:when>
      <!-- Elsewhere these are not shown, but here they are all that there is to write in. -->
      <xsl:when test="self::*[contains(' remark indexterm titleabbrev refmeta meta ', &name;)][&is-shown;]">
        <div class="{local-name()}"><xsl:apply-templates/></div>
      </xsl:when>
      <xsl:otherwise><xsl:apply-templates select="."/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- The language attributes of the html element, and its head. -->
  <xsl:template name="head">
    <xsl:variable name="marked" select="ancestor-or-self::*[@lang | @xml:lang][1]"/>
    <xsl:apply-templates select="$marked/@lang | $marked/@xml:lang" mode="attribute"/>
    <xsl:apply-templates select="ancestor-or-self::*[@dir][1]/@dir" mode="attribute"/>
    <xsl:variable name="title"><xsl:apply-templates select="." mode="title"/></xsl:variable>
    <!-- With no language given, the title's first letter tells the direction. -->
    <xsl:if test="not($marked or ancestor-or-self::*[@dir])
                  and contains('اأإآبپتثجچحخدذرزسشصضطظعغفقكکگلمنهويیאבגדהוזחטיכלמנסעפצקרשת',
                               substring(concat(normalize-space($title), '.'), 1, 1))">
      <xsl:attribute name="dir">rtl</xsl:attribute>
    </xsl:if>
    <head>
      <meta name="viewport" content="width=device-width, initial-scale=1"/>
      <title><xsl:value-of select="normalize-space($title)"/></title>
      <xsl:call-template name="styles"/>
      <xsl:if test="string($css)">
        <link rel="stylesheet" href="{$css}"/>
      </xsl:if>
    </head>
  </xsl:template>

  <xsl:template name="styles">
    <link rel="stylesheet" href="article.css"/>
  </xsl:template>

  <xsl:template name="separate-page">
    <xsl:variable name="file"><xsl:call-template name="file"/></xsl:variable>
    <exsl:document href="{$file}" method="html" encoding="UTF-8" indent="no"
                   doctype-system="about:legacy-compat">
      <xsl:call-template name="page"/>
    </exsl:document>
  </xsl:template>

  <!-- The page's file: named for its ID where that makes a plain, unique name. -->
  <xsl:template name="file">
    <xsl:variable name="id" select="string(&id;)"/>
    <xsl:choose>
      <xsl:when test="not(parent::*)">index</xsl:when>
      <xsl:when test="$id and not(starts-with($id, '.') or starts-with($id, '_'))
                      and not(translate($id, 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.', ''))
                      and translate($id, 'INDEX', 'index') != 'index'
                      and generate-id(key('id', $id)) = generate-id()">
        <xsl:value-of select="$id"/>
      </xsl:when>
      <!-- No ID starts with a digit, so these names are free. -->
      <xsl:otherwise>
        <xsl:for-each select="ancestor-or-self::*[parent::*]">
          <xsl:value-of select="concat(1 + count(preceding-sibling::*[&is-listed;]), '-')"/>
        </xsl:for-each>
        <xsl:value-of select="local-name()"/>
      </xsl:otherwise>
    </xsl:choose>
    <xsl:text>.html</xsl:text>
  </xsl:template>

  <!-- The address of an element. -->
  <xsl:template match="*" mode="href">
    <xsl:if test="$split = 1">
      <xsl:for-each select="ancestor-or-self::*[&is-page;][1]">
        <xsl:call-template name="file"/>
      </xsl:for-each>
    </xsl:if>
    <xsl:if test="not($split = 1 and &is-page;)">
      <xsl:text>#</xsl:text>
      <xsl:call-template name="id"/>
    </xsl:if>
  </xsl:template>

  <xsl:template name="navigation">
    <xsl:if test="$split = 1">
      <xsl:variable name="before" select="preceding-sibling::*[&is-page;][&is-shown;][1]"/>
      <xsl:variable name="inside" select="$before/*[&is-page;][&is-shown;]"/>
      <xsl:variable name="deeper" select="$inside/*[&is-page;][&is-shown;]"/>
      <xsl:variable name="deepest" select="$deeper/*[&is-page;][&is-shown;]"/>
      <nav class="pages">
        <xsl:apply-templates select="(parent::* | $before | $inside | $deeper | $deepest)[last()]" mode="neighbour">
          <xsl:with-param name="direction" select="'previous'"/>
        </xsl:apply-templates>
        <xsl:if test="parent::*"><xsl:call-template name="home-link"/></xsl:if>
        <xsl:if test="$search = 1">
          <a class="search" href="{$search-file}">
            <xsl:call-template name="word">
              <xsl:with-param name="key" select="'search'"/>
            </xsl:call-template>
          </a>
        </xsl:if>
        <xsl:apply-templates select="(* | ancestor-or-self::*/following-sibling::*)[&is-page;][&is-shown;][1]" mode="neighbour">
          <xsl:with-param name="direction" select="'next'"/>
        </xsl:apply-templates>
      </nav>
    </xsl:if>
  </xsl:template>

  <xsl:template name="home-link">
    <a class="home" href="index.html">
      <xsl:call-template name="word">
        <xsl:with-param name="key" select="'contents'"/>
      </xsl:call-template>
    </a>
  </xsl:template>

  <!-- The book and the part that the page is in, below the first page. -->
  <xsl:template name="trail">
    <xsl:if test="../parent::*">
      <nav class="trail">
        <xsl:for-each select="ancestor::*[parent::*]">
          <xsl:apply-templates select="." mode="contents-link"/>
          <xsl:text> › </xsl:text>
        </xsl:for-each>
      </nav>
    </xsl:if>
  </xsl:template>

  <xsl:template match="*" mode="neighbour">
    <xsl:param name="direction"/>
    <a class="{$direction}" rel="{substring($direction, 1, 4)}">
      <xsl:attribute name="href"><xsl:call-template name="file"/></xsl:attribute>
      <small>
        <xsl:call-template name="word">
          <xsl:with-param name="key" select="$direction"/>
        </xsl:call-template>
      </small>
      <xsl:apply-templates select="." mode="title"/>
    </a>
  </xsl:template>
</xsl:stylesheet>
