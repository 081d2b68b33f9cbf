<?xml version="1.0" encoding="UTF-8"?>
<!-- Generated words, in the language of the text around them. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <xsl:variable name="languages" select="document('words.xml')/words/language"/>
  <xsl:variable name="capitals" select="'ABCDEFGHIJKLMNOPQRSTUVWXYZÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝĄĆČĎĘĚŁŃŇŘŚŠŤŮŹŻŽĞŞАБВГҐДЕЁЄЖЗИІЇЙКЛМНОПРСТУФХЦЧШЩЪЫЬЭЮЯ'"/>
  <xsl:variable name="minuscules" select="'abcdefghijklmnopqrstuvwxyzàáâãäåæçèéêëìíîïñòóôõöøùúûüýąćčďęěłńňřśšťůźżžğşабвгґдеёєжзиіїйклмнопрстуфхцчшщъыьэюя'"/>

  <!-- The word for $key, with $number where it has a "#". English fills the gaps. -->
  <xsl:template name="word">
    <xsl:param name="key"/>
    <xsl:param name="number" select="''"/>
    <xsl:variable name="marked" select="ancestor-or-self::*[@lang | @xml:lang][1]"/>
    <xsl:variable name="tag"
                  select="translate($marked/@lang | $marked/@xml:lang, 'ABCDEFGHIJKLMNOPQRSTUVWXYZ_.', 'abcdefghijklmnopqrstuvwxyz--')"/>
    <xsl:variable name="word"
                  select="string(($languages[@code = 'en' or starts-with(concat($tag, '-'), concat(@code, '-'))]
                                  /@*[name() = $key])[last()])"/>
    <xsl:choose>
      <xsl:when test="not(contains($word, '#'))"><xsl:value-of select="$word"/></xsl:when>
      <xsl:when test="string($number)">
        <xsl:value-of select="concat(substring-before($word, '#'), $number, substring-after($word, '#'))"/>
      </xsl:when>
      <xsl:otherwise><xsl:value-of select="normalize-space(translate($word, '#第&#160;', ''))"/></xsl:otherwise>
    </xsl:choose>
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
