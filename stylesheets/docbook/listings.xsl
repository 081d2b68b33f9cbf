<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- Text whose lines matter, and callouts. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <xsl:template match="programlisting | d:programlisting | screen | d:screen
                     | synopsis | d:synopsis | literallayout | d:literallayout
                     | funcsynopsisinfo | d:funcsynopsisinfo
                     | classsynopsisinfo | d:classsynopsisinfo">
    <pre class="{normalize-space(concat(local-name(), ' ', @class[. = 'monospaced']))}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:if test="@language">
        <xsl:attribute name="data-language"><xsl:value-of select="@language"/></xsl:attribute>
      </xsl:if>
      <xsl:apply-templates/>
    </pre>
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
    <xsl:variable name="listing" select="ancestor::*[contains(' programlisting screen synopsis literallayout ', &name;)][1]"/>
    <xsl:variable name="this" select="generate-id()"/>
    <xsl:for-each select="(($listing | ..)[1]//*)[local-name() = 'co'][&is-in-page;]">
      <xsl:if test="generate-id() = $this"><xsl:value-of select="position()"/></xsl:if>
    </xsl:for-each>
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
