<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- The index, made from the document's index terms. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <xsl:key name="terms-1" match="indexterm | d:indexterm" use="&primary;"/>
  <xsl:key name="terms-2" match="indexterm | d:indexterm" use="concat(&primary;, '|', &secondary;)"/>
  <xsl:key name="terms-3" match="indexterm | d:indexterm" use="concat(&primary;, '|', &secondary;, '|', &tertiary;)"/>

  <!-- The terms are grouped by their first letter, and a large group again by the first 2, 4 and 8.
       Only a group is ever sorted, so a key in a term does not sort the index. -->
  <xsl:key name="prefix-1" match="indexterm[primary] | d:indexterm[d:primary]" use="&prefix-1;"/>
  <xsl:key name="prefix-2" match="indexterm[primary] | d:indexterm[d:primary]" use="&prefix-2;"/>
  <xsl:key name="prefix-4" match="indexterm[primary] | d:indexterm[d:primary]" use="&prefix-4;"/>
  <xsl:key name="prefix-8" match="indexterm[primary] | d:indexterm[d:primary]" use="&prefix-8;"/>

  <!-- A group's first term is its head. "true" and a prefix give the heads of the groups within it. -->
  <xsl:key name="heads-1" match="indexterm[primary] | d:indexterm[d:primary]"
           use="concat(count(. | key('prefix-1', &prefix-1;)[1]) = 1, '')"/>
  <xsl:key name="heads-2" match="indexterm[primary] | d:indexterm[d:primary]"
           use="concat(count(. | key('prefix-2', &prefix-2;)[1]) = 1, &prefix-1;)"/>
  <xsl:key name="heads-4" match="indexterm[primary] | d:indexterm[d:primary]"
           use="concat(count(. | key('prefix-4', &prefix-4;)[1]) = 1, &prefix-2;)"/>
  <xsl:key name="heads-8" match="indexterm[primary] | d:indexterm[d:primary]"
           use="concat(count(. | key('prefix-8', &prefix-8;)[1]) = 1, &prefix-4;)"/>

  <xsl:template match="indexterm | d:indexterm">
    <xsl:choose>
      <xsl:when test="$show.indexterms = 1">
        <span class="mark indexterm">
          <xsl:apply-templates select="@*" mode="attribute"/>
          <xsl:call-template name="join"/>
        </span>
      </xsl:when>
      <xsl:when test="&id;"><span id="{&id;}"/></xsl:when>
    </xsl:choose>
  </xsl:template>

  <!-- Fills an index element, unless its author wrote the entries. -->
  <xsl:template name="index">
    <xsl:if test="not(indexentry | d:indexentry | indexdiv | d:indexdiv)">
      <div class="entries">
        <xsl:apply-templates select="key('heads-1', 'true')" mode="index-group">
          <xsl:sort select="&prefix-1;"/>
          <xsl:with-param name="length" select="1"/>
          <xsl:with-param name="type" select="string(@type)"/>
        </xsl:apply-templates>
      </div>
    </xsl:if>
  </xsl:template>

  <!-- The entries whose first $length letters are those of this term. -->
  <xsl:template match="*" mode="index-group">
    <xsl:param name="length"/>
    <xsl:param name="type"/>
    <xsl:variable name="prefix" select="translate(substring(&sort-text;, 1, $length), &minuscules;, &capitals;)"/>
    <xsl:variable name="terms" select="key(concat('prefix-', $length), $prefix)"/>
    <xsl:if test="$length = 1 and $prefix and contains(&capitals;, $prefix) and (not($rejected or $type) or $terms[&is-indexed;])">
      <p class="initial"><xsl:value-of select="$prefix"/></p>
    </xsl:if>
    <xsl:choose>
      <xsl:when test="count($terms) > 16 and $length &lt; 8">
        <div>
          <xsl:apply-templates select="key(concat('heads-', 2 * $length), concat('true', $prefix))" mode="index-group">
            <xsl:sort select="&prefix-8;"/>
            <xsl:with-param name="length" select="2 * $length"/>
            <xsl:with-param name="type" select="$type"/>
          </xsl:apply-templates>
        </div>
      </xsl:when>
      <xsl:otherwise>
        <xsl:apply-templates select="$terms[count(. | key('terms-1', &primary;)[&is-indexed;][1]) = 1][&is-indexed;]" mode="index-1">
          <xsl:sort select="translate(&sort-text;, &minuscules;, &capitals;)"/>
          <xsl:with-param name="type" select="$type"/>
        </xsl:apply-templates>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="*" mode="index-1">
    <xsl:param name="type"/>
    <xsl:variable name="terms" select="key('terms-1', &primary;)[&is-indexed;]"/>
    <div class="entry">
      <xsl:apply-templates select="primary | d:primary" mode="brief"/>
      <xsl:call-template name="index-links">
        <xsl:with-param name="terms" select="$terms[not(&secondary;)]"/>
      </xsl:call-template>
      <xsl:apply-templates mode="index-2"
                           select="$terms[&secondary;]
                                   [generate-id() = generate-id(key('terms-2', concat(&primary;, '|', &secondary;))[&is-indexed;])]">
        <xsl:sort select="translate(concat((secondary | d:secondary)/@sortas, &secondary;), &minuscules;, &capitals;)"/>
        <xsl:with-param name="type" select="$type"/>
      </xsl:apply-templates>
    </div>
  </xsl:template>

  <xsl:template match="*" mode="index-2">
    <xsl:param name="type"/>
    <xsl:variable name="above" select="concat(&primary;, '|', &secondary;)"/>
    <xsl:variable name="terms" select="key('terms-2', $above)[&is-indexed;]"/>
    <div class="entry">
      <xsl:apply-templates select="secondary | d:secondary" mode="brief"/>
      <xsl:call-template name="index-links">
        <xsl:with-param name="terms" select="$terms[not(&tertiary;)]"/>
      </xsl:call-template>
      <xsl:for-each select="$terms[&tertiary;]
                            [generate-id() = generate-id(key('terms-3', concat($above, '|', &tertiary;))[&is-indexed;])]">
        <xsl:sort select="translate(concat((tertiary | d:tertiary)/@sortas, &tertiary;), &minuscules;, &capitals;)"/>
        <div class="entry">
          <xsl:apply-templates select="tertiary | d:tertiary" mode="brief"/>
          <xsl:call-template name="index-links">
            <xsl:with-param name="terms" select="key('terms-3', concat($above, '|', &tertiary;))[&is-indexed;]"/>
          </xsl:call-template>
        </div>
      </xsl:for-each>
    </div>
  </xsl:template>

  <!-- One link for each division that holds any of $terms or their zones, then their "see" notes. -->
  <xsl:template name="index-links">
    <xsl:param name="terms"/>
    <xsl:variable name="placed" select="$terms[not(see | d:see)]"/>
    <xsl:variable name="zones" select="(id($placed/@zone) | key('id', $placed/@zone))[&is-in-page;]"/>
    <xsl:variable name="preferred" select="$placed[@significance = 'preferred']/ancestor::*[&is-listed;][1]"/>
    <xsl:for-each select="($placed[not(@zone and $zones)] | $zones)/ancestor-or-self::*[&is-listed;][1]">
      <xsl:variable name="number"><xsl:apply-templates select="." mode="number"/></xsl:variable>
      <xsl:text>, </xsl:text>
      <a>
        <xsl:attribute name="href"><xsl:apply-templates select="." mode="href"/></xsl:attribute>
        <xsl:if test="count(. | $preferred) = count($preferred)"><xsl:attribute name="class">preferred</xsl:attribute></xsl:if>
        <xsl:value-of select="$number"/>
        <xsl:if test="not(string($number))"><xsl:apply-templates select="." mode="title"/></xsl:if>
      </a>
    </xsl:for-each>
    <xsl:variable name="notes" select="$terms/*[contains(' see seealso ', &name;)]"/>
    <xsl:for-each select="$notes">
      <xsl:if test="generate-id() = generate-id($notes[. = current()])">
        <xsl:text>. </xsl:text>
        <i>
          <xsl:call-template name="word">
            <xsl:with-param name="key" select="local-name()"/>
          </xsl:call-template>
        </i>
        <xsl:text> </xsl:text>
        <xsl:apply-templates mode="brief"/>
      </xsl:if>
    </xsl:for-each>
  </xsl:template>

  <xsl:template match="indexentry | d:indexentry | primaryie | d:primaryie
                     | secondaryie | d:secondaryie | tertiaryie | d:tertiaryie | seeie | d:seeie
                     | seealsoie | d:seealsoie">
    <div class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:if test="starts-with(local-name(), 'see')">
        <i>
          <xsl:call-template name="word">
            <xsl:with-param name="key" select="substring-before(local-name(), 'ie')"/>
          </xsl:call-template>
        </i>
        <xsl:text> </xsl:text>
      </xsl:if>
      <xsl:call-template name="inline-content"/>
    </div>
  </xsl:template>
</xsl:stylesheet>
