<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- The text of cross-references. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                xmlns:xlink="http://www.w3.org/1999/xlink"
                exclude-result-prefixes="d xlink">

  <!-- The current link's own text, or else what it says of $target, or else $missing. -->
  <xsl:template name="link-text">
    <xsl:param name="target"/>
    <xsl:param name="missing"/>
    <xsl:choose>
      <xsl:when test="* | text()"><xsl:apply-templates/></xsl:when>
      <xsl:when test="key('id', @endterm)"><xsl:apply-templates select="key('id', @endterm)[1]" mode="brief"/></xsl:when>
      <xsl:when test="not($target)"><xsl:copy-of select="$missing"/></xsl:when>
      <xsl:when test="$target/@xreflabel"><xsl:value-of select="$target/@xreflabel"/></xsl:when>
      <xsl:when test="@xrefstyle">
        <xsl:variable name="styled">
          <xsl:apply-templates select="$target" mode="styled">
            <xsl:with-param name="style" select="normalize-space(@xrefstyle)"/>
          </xsl:apply-templates>
        </xsl:variable>
        <xsl:copy-of select="$styled"/>
        <!-- The style is unknown, or asks for what the target lacks. -->
        <xsl:if test="not(string($styled))"><xsl:apply-templates select="$target" mode="reference"/></xsl:if>
      </xsl:when>
      <xsl:otherwise><xsl:apply-templates select="$target" mode="reference"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- An xrefstyle, in the two forms that DocBook XSL gave it: "select:" and "template:". -->
  <xsl:template match="*" mode="styled">
    <xsl:param name="style"/>
    <xsl:variable name="number"><xsl:apply-templates select="." mode="number"/></xsl:variable>
    <xsl:variable name="title"><xsl:apply-templates select="." mode="title"/></xsl:variable>
    <xsl:choose>
      <xsl:when test="not(string($number) or string($title))">
        <xsl:apply-templates select="parent::*[not(current()[contains(' biblioentry bibliomixed production ', &name;)])]" mode="styled">
          <xsl:with-param name="style" select="$style"/>
        </xsl:apply-templates>
      </xsl:when>
      <xsl:when test="starts-with($style, 'select:')">
        <xsl:variable name="wanted" select="concat(translate($style, ':,', '  '), ' ')"/>
        <xsl:variable name="label">
          <xsl:choose>
            <xsl:when test="contains($wanted, ' label ')"><xsl:apply-templates select="." mode="label"/></xsl:when>
            <xsl:when test="contains($wanted, ' labelnumber ')"><xsl:copy-of select="$number"/></xsl:when>
            <xsl:when test="contains($wanted, ' labelname ')"><xsl:call-template name="label-word"/></xsl:when>
          </xsl:choose>
        </xsl:variable>
        <xsl:copy-of select="$label"/>
        <xsl:choose>
          <xsl:when test="not(string($title))"/>
          <xsl:when test="contains($wanted, ' title ')">
            <xsl:if test="string($label)">: </xsl:if>
            <xsl:copy-of select="$title"/>
          </xsl:when>
          <xsl:when test="contains($wanted, ' quotedtitle ')">
            <xsl:if test="string($label)">, </xsl:if>
            <xsl:call-template name="quoted">
              <xsl:with-param name="content" select="$title"/>
            </xsl:call-template>
          </xsl:when>
        </xsl:choose>
      </xsl:when>
      <xsl:when test="starts-with($style, 'template:')">
        <xsl:call-template name="fill-template">
          <xsl:with-param name="text" select="normalize-space(substring-after($style, ':'))"/>
        </xsl:call-template>
      </xsl:when>
    </xsl:choose>
  </xsl:template>

  <xsl:template name="fill-template">
    <xsl:param name="text"/>
    <xsl:variable name="rest" select="substring-after($text, '%')"/>
    <xsl:variable name="letter" select="substring($rest, 1, 1)"/>
    <xsl:value-of select="substring-before(concat($text, '%'), '%')"/>
    <xsl:choose>
      <xsl:when test="not(contains($text, '%'))"/>
      <xsl:when test="$letter = 'n'"><xsl:apply-templates select="." mode="number"/></xsl:when>
      <xsl:when test="$letter = 't'"><xsl:apply-templates select="." mode="title"/></xsl:when>
      <xsl:when test="$letter = 's'">
        <xsl:apply-templates select="(. | &info;)/*[local-name() = 'subtitle']" mode="brief"/>
      </xsl:when>
      <xsl:when test="$letter = 'o'"><xsl:apply-templates select="/*" mode="title"/></xsl:when>
      <!-- A web page has no page number. -->
      <xsl:when test="$letter = 'p'"/>
      <xsl:otherwise><xsl:value-of select="concat('%', translate($letter, '%', ''))"/></xsl:otherwise>
    </xsl:choose>
    <xsl:if test="$rest">
      <xsl:call-template name="fill-template">
        <xsl:with-param name="text" select="substring($rest, 2)"/>
      </xsl:call-template>
    </xsl:if>
  </xsl:template>

  <!-- What a cross-reference says of its target. -->
  <xsl:template match="*" mode="reference">
    <xsl:variable name="label"><xsl:apply-templates select="." mode="label"/></xsl:variable>
    <xsl:variable name="title"><xsl:apply-templates select="." mode="title"/></xsl:variable>
    <xsl:value-of select="$label"/>
    <xsl:choose>
      <xsl:when test="string($label) and not(&is-division; and string($title))"/>
      <xsl:when test="string($title)">
        <xsl:if test="string($label)">, </xsl:if>
        <xsl:call-template name="quoted">
          <xsl:with-param name="content" select="$title"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:otherwise><xsl:apply-templates select="parent::*" mode="reference"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="refentry | d:refentry | varlistentry | d:varlistentry | glossentry | d:glossentry | term | d:term
                     | glossterm | d:glossterm | bridgehead | d:bridgehead | refname | d:refname" mode="reference">
    <xsl:apply-templates select="." mode="title"/>
  </xsl:template>

  <xsl:template match="varlistentry | d:varlistentry | glossentry | d:glossentry" mode="title">
    <xsl:apply-templates select="(term | d:term | glossterm | d:glossterm)[1]" mode="brief"/>
  </xsl:template>

  <xsl:template match="term | d:term | glossterm | d:glossterm | bridgehead | d:bridgehead
                     | refname | d:refname" mode="title">
    <xsl:apply-templates mode="brief"/>
  </xsl:template>

  <xsl:template match="qandaentry | d:qandaentry" mode="reference">
    <xsl:variable name="question">
      <xsl:apply-templates select="(question/para | d:question/d:para
                                  | question/simpara | d:question/d:simpara)[1]" mode="brief"/>
    </xsl:variable>
    <xsl:call-template name="quoted">
      <xsl:with-param name="content" select="normalize-space($question)"/>
    </xsl:call-template>
  </xsl:template>

  <xsl:template match="co | d:co | area | d:area | areaset | d:areaset" mode="reference">
    <span class="co"><xsl:apply-templates select="." mode="number"/></span>
  </xsl:template>

  <!-- In a repeated title, a reference gives no title in turn: that could be the same one. -->
  <xsl:template match="xref | d:xref" mode="brief">
    <xsl:variable name="target" select="key('id', &linked-id;)[&is-in-page;][1]"/>
    <xsl:choose>
      <xsl:when test="$target/@xreflabel"><xsl:value-of select="$target/@xreflabel"/></xsl:when>
      <xsl:otherwise>
        <xsl:variable name="label"><xsl:apply-templates select="$target" mode="label"/></xsl:variable>
        <xsl:value-of select="$label"/>
        <xsl:if test="not(string($label))">
          <xsl:value-of select="$target/title | $target/d:title | $target/d:info/d:title"/>
        </xsl:if>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>
</xsl:stylesheet>
