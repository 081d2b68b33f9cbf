<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- Text whose lines matter, and callouts. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                xmlns:recto="urn:recto:functions"
                exclude-result-prefixes="d recto">

  <xsl:template match="programlisting | d:programlisting | screen | d:screen
                     | synopsis | d:synopsis | literallayout | d:literallayout
                     | funcsynopsisinfo | d:funcsynopsisinfo
                     | classsynopsisinfo | d:classsynopsisinfo | d:synopsisinfo">
    <xsl:apply-templates select="d:info" mode="front"/>
    <xsl:choose>
      <!-- The numbers stand beside the listing, so that they are no part of its text. -->
      <xsl:when test="@linenumbering = 'numbered'">
        <div class="numbered">
          <xsl:call-template name="listing"/>
          <pre class="line-numbers" aria-hidden="true"><xsl:apply-templates select="." mode="line-numbers"/></pre>
        </div>
      </xsl:when>
      <xsl:otherwise><xsl:call-template name="listing"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template name="listing">
    <pre class="{normalize-space(concat(local-name(), ' ', @class[. = 'monospaced']))}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:choose>
        <xsl:when test="@language">
          <xsl:attribute name="data-language"><xsl:value-of select="@language"/></xsl:attribute>
          <xsl:variable name="lines"><xsl:call-template name="lines"/></xsl:variable>
          <xsl:choose>
            <!-- A key colours its whole listing again, which the limit keeps quick. -->
            <xsl:when test="function-available('recto:highlight') and string-length($lines) &lt;= $highlight.limit">
              <xsl:copy-of select="recto:highlight($lines, @language)"/>
            </xsl:when>
            <xsl:otherwise><xsl:copy-of select="$lines"/></xsl:otherwise>
          </xsl:choose>
        </xsl:when>
        <xsl:otherwise><xsl:call-template name="lines"/></xsl:otherwise>
      </xsl:choose>
    </pre>
  </xsl:template>

  <xsl:template name="lines">
    <xsl:choose>
      <!-- White space around a file's text is only the layout of the source. -->
      <xsl:when test="(textobject | d:textobject) and not(text()[normalize-space()])"><xsl:apply-templates select="*"/></xsl:when>
      <xsl:otherwise><xsl:apply-templates/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="*" mode="line-numbers">
    <xsl:variable name="first"><xsl:apply-templates select="." mode="first-line"/></xsl:variable>
    <xsl:variable name="count"><xsl:apply-templates select="." mode="line-count"/></xsl:variable>
    <xsl:call-template name="count-lines">
      <xsl:with-param name="from" select="number($first)"/>
      <xsl:with-param name="count" select="number($count)"/>
    </xsl:call-template>
  </xsl:template>

  <xsl:template name="count-lines">
    <xsl:param name="from"/>
    <xsl:param name="count"/>
    <xsl:variable name="half" select="floor($count div 2)"/>
    <xsl:choose>
      <xsl:when test="$count > 1">
        <xsl:call-template name="count-lines">
          <xsl:with-param name="from" select="$from"/>
          <xsl:with-param name="count" select="$half"/>
        </xsl:call-template>
        <xsl:call-template name="count-lines">
          <xsl:with-param name="from" select="$from + $half"/>
          <xsl:with-param name="count" select="$count - $half"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:otherwise><xsl:value-of select="concat($from, '&#10;')"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- HTML drops a line end that follows the start tag, and a blank last line gets no number. -->
  <xsl:template match="*" mode="line-count">
    <xsl:variable name="lines"><xsl:call-template name="lines"/></xsl:variable>
    <xsl:variable name="text" select="string($lines)"/>
    <xsl:variable name="length" select="string-length($text)"/>
    <xsl:variable name="end" select="translate(substring($text, $length - 200), ' &#9;', '')"/>
    <xsl:value-of select="$length - string-length(translate($text, '&#10;', '')) - starts-with($text, '&#10;')
                          + (substring($end, string-length($end)) != '&#10;')"/>
  </xsl:template>

  <xsl:key name="numbered-listings" match="*[@linenumbering = 'numbered']" use="local-name()"/>

  <xsl:template match="*" mode="first-line">
    <xsl:choose>
      <xsl:when test="@startinglinenumber = number(@startinglinenumber)"><xsl:value-of select="round(@startinglinenumber)"/></xsl:when>
      <xsl:when test="@continuation = 'continues'">
        <xsl:variable name="listings" select="key('numbered-listings', local-name())[&is-in-page;]"/>
        <xsl:variable name="place">
          <xsl:call-template name="place-among">
            <xsl:with-param name="items" select="$listings"/>
          </xsl:call-template>
        </xsl:variable>
        <xsl:for-each select="$listings[$place - 1]">
          <xsl:variable name="first"><xsl:apply-templates select="." mode="first-line"/></xsl:variable>
          <xsl:variable name="count"><xsl:apply-templates select="." mode="line-count"/></xsl:variable>
          <xsl:value-of select="$first + $count"/>
        </xsl:for-each>
        <xsl:if test="$place = 1">1</xsl:if>
      </xsl:when>
      <xsl:otherwise>1</xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="address | d:address">
    <span class="address">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
    </span>
  </xsl:template>

  <!-- Marks given by line number float beside the listing, whose text stays in one piece. -->
  <xsl:template match="programlistingco | d:programlistingco | screenco | d:screenco | graphicco">
    <div class="annotated">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="*[not(contains(' areaspec calloutlist ', &name;))]"/>
      <xsl:if test="not(self::graphicco)">
        <xsl:for-each select="areaspec/area | d:areaspec/d:area
                            | areaspec/areaset/area | d:areaspec/d:areaset/d:area">
          <xsl:variable name="line" select="number(substring-before(concat(normalize-space(@coords), ' '), ' '))"/>
          <xsl:if test="$line > 0">
            <span class="line-mark" style="top: {($line - 1) * 1.5}em">
              <span class="co">
                <xsl:apply-templates select="@*" mode="attribute"/>
                <xsl:apply-templates select="." mode="number"/>
              </span>
            </span>
          </xsl:if>
        </xsl:for-each>
      </xsl:if>
    </div>
    <xsl:apply-templates select="calloutlist | d:calloutlist"/>
  </xsl:template>

  <xsl:template match="co | d:co">
    <span class="co">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="." mode="number"/>
    </span>
  </xsl:template>

  <xsl:template match="coref | d:coref">
    <span class="co">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="key('id', @linkend)[1]" mode="number"/>
    </span>
  </xsl:template>

  <xsl:template match="co | d:co" mode="number">
    <xsl:call-template name="place-among">
      <xsl:with-param name="items" select="(ancestor::*[&is-verbatim;][1] | ..)[1]//*[local-name() = 'co']"/>
    </xsl:call-template>
  </xsl:template>

  <xsl:template match="area | d:area | areaset | d:areaset" mode="number">
    <xsl:value-of select="1 + count(ancestor-or-self::*[local-name(..) = 'areaspec']/preceding-sibling::*)"/>
  </xsl:template>

  <xsl:template match="calloutlist | d:calloutlist">
    <div class="list calloutlist">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
    </div>
  </xsl:template>

  <xsl:template match="callout | d:callout">
    <div class="labelled callout">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <div class="label"><xsl:call-template name="callout-marks"/></div>
      <div class="body"><xsl:apply-templates/></div>
    </div>
  </xsl:template>

  <xsl:template name="callout-marks">
    <xsl:param name="ids" select="normalize-space(@arearefs)"/>
    <xsl:for-each select="key('id', substring-before(concat($ids, ' '), ' '))[1]">
      <a class="co">
        <xsl:attribute name="href">
          <xsl:apply-templates select="(. | self::*[local-name() = 'areaset']/*[1])[last()]" mode="href"/>
        </xsl:attribute>
        <xsl:apply-templates select="." mode="number"/>
      </a>
    </xsl:for-each>
    <xsl:if test="contains($ids, ' ')">
      <xsl:call-template name="callout-marks">
        <xsl:with-param name="ids" select="substring-after($ids, ' ')"/>
      </xsl:call-template>
    </xsl:if>
  </xsl:template>
</xsl:stylesheet>
