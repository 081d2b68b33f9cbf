<?xml version="1.0" encoding="UTF-8"?>
<!-- Generated words, in the language of the text around them. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <xsl:variable name="words" select="document('words.xml')"/>
  <xsl:key name="words" match="/words/language/@*" use="concat(../@code, ' ', name())"/>

  <!-- The word for $key, with $number where it has a "#". English fills the gaps. -->
  <xsl:template name="word">
    <xsl:param name="key"/>
    <xsl:param name="number" select="''"/>
    <xsl:variable name="marked" select="ancestor-or-self::*[@lang | @xml:lang][1]"/>
    <xsl:variable name="found">
      <xsl:apply-templates select="$words" mode="word">
        <xsl:with-param name="key" select="string($key)"/>
        <xsl:with-param name="tag" select="string($marked/@lang | $marked/@xml:lang)"/>
      </xsl:apply-templates>
    </xsl:variable>
    <xsl:variable name="word" select="string($found)"/>
    <xsl:choose>
      <xsl:when test="not(contains($word, '#'))"><xsl:value-of select="$word"/></xsl:when>
      <xsl:when test="string($number)">
        <xsl:value-of select="concat(substring-before($word, '#'), $number, substring-after($word, '#'))"/>
      </xsl:when>
      <xsl:otherwise><xsl:value-of select="normalize-space(translate($word, '#第&#160;', ''))"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="/" mode="word">
    <xsl:param name="key"/>
    <xsl:param name="tag"/>
    <xsl:variable name="parts"
                  select="concat(translate($tag, 'ABCDEFGHIJKLMNOPQRSTUVWXYZ_.', 'abcdefghijklmnopqrstuvwxyz--'), '--')"/>
    <xsl:variable name="language" select="substring-before($parts, '-')"/>
    <xsl:variable name="region" select="substring-before(substring-after($parts, '-'), '-')"/>
    <xsl:value-of select="(key('words', concat('en ', $key)) | key('words', concat($language, ' ', $key))
                           | key('words', concat($language, '-', $region, ' ', $key)))[last()]"/>
  </xsl:template>

  <xsl:template name="quoted">
    <xsl:param name="content"/>
    <xsl:variable name="inner" select="substring('inner-', 1, 6 * (count(ancestor::quote | ancestor::d:quote) mod 2))"/>
    <xsl:call-template name="word">
      <xsl:with-param name="key" select="concat($inner, 'open')"/>
    </xsl:call-template>
    <xsl:copy-of select="$content"/>
    <xsl:call-template name="word">
      <xsl:with-param name="key" select="concat($inner, 'close')"/>
    </xsl:call-template>
  </xsl:template>
</xsl:stylesheet>
