<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- The index, made from the document's index terms. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <xsl:key name="terms" match="indexterm[primary] | d:indexterm[d:primary]" use="'all'"/>
  <xsl:key name="terms-1" match="indexterm | d:indexterm" use="&primary;"/>
  <xsl:key name="terms-2" match="indexterm | d:indexterm" use="concat(&primary;, '|', &secondary;)"/>
  <xsl:key name="terms-3" match="indexterm | d:indexterm" use="concat(&primary;, '|', &secondary;, '|', &tertiary;)"/>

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
      <xsl:variable name="entries"
                    select="key('terms', 'all')[generate-id() = generate-id(key('terms-1', &primary;)[&is-in-page;])]"/>
      <!-- The initials in sorted order tell each entry whether it opens a group. -->
      <xsl:variable name="gathered">
        <xsl:for-each select="$entries">
          <xsl:sort select="&sort-key;"/>
          <xsl:value-of select="substring(concat(&sort-key;, ' '), 1, 1)"/>
        </xsl:for-each>
      </xsl:variable>
      <xsl:variable name="initials" select="string($gathered)"/>
      <div class="entries">
        <xsl:for-each select="$entries">
          <xsl:sort select="&sort-key;"/>
          <xsl:variable name="initial" select="substring($initials, position(), 1)"/>
          <xsl:if test="$initial != substring($initials, position() - 1, 1) and contains($capitals, $initial)">
            <p class="initial"><xsl:value-of select="$initial"/></p>
          </xsl:if>
          <xsl:apply-templates select="." mode="index-1"/>
        </xsl:for-each>
      </div>
    </xsl:if>
  </xsl:template>

  <xsl:template match="*" mode="index-1">
    <xsl:variable name="terms" select="key('terms-1', &primary;)[&is-in-page;]"/>
    <div class="entry">
      <xsl:apply-templates select="primary | d:primary" mode="brief"/>
      <xsl:call-template name="index-links">
        <xsl:with-param name="terms" select="$terms[not(&secondary;)]"/>
      </xsl:call-template>
      <xsl:apply-templates mode="index-2"
                           select="$terms[&secondary;]
                                   [generate-id() = generate-id(key('terms-2', concat(&primary;, '|', &secondary;))[&is-in-page;])]">
        <xsl:sort select="translate(concat((secondary | d:secondary)/@sortas, &secondary;), $minuscules, $capitals)"/>
      </xsl:apply-templates>
    </div>
  </xsl:template>

  <xsl:template match="*" mode="index-2">
    <xsl:variable name="above" select="concat(&primary;, '|', &secondary;)"/>
    <xsl:variable name="terms" select="key('terms-2', $above)[&is-in-page;]"/>
    <div class="entry">
      <xsl:apply-templates select="secondary | d:secondary" mode="brief"/>
      <xsl:call-template name="index-links">
        <xsl:with-param name="terms" select="$terms[not(&tertiary;)]"/>
      </xsl:call-template>
      <xsl:for-each select="$terms[&tertiary;]
                            [generate-id() = generate-id(key('terms-3', concat($above, '|', &tertiary;))[&is-in-page;])]">
        <xsl:sort select="translate(concat((tertiary | d:tertiary)/@sortas, &tertiary;), $minuscules, $capitals)"/>
        <div class="entry">
          <xsl:apply-templates select="tertiary | d:tertiary" mode="brief"/>
          <xsl:call-template name="index-links">
            <xsl:with-param name="terms" select="key('terms-3', concat($above, '|', &tertiary;))[&is-in-page;]"/>
          </xsl:call-template>
        </div>
      </xsl:for-each>
    </div>
  </xsl:template>

  <!-- One link for each division that holds any of $terms, then their "see" notes. -->
  <xsl:template name="index-links">
    <xsl:param name="terms"/>
    <xsl:for-each select="$terms[not(see | d:see)]/ancestor::*[&is-listed;][1]">
      <xsl:variable name="number"><xsl:apply-templates select="." mode="number"/></xsl:variable>
      <xsl:text>, </xsl:text>
      <a>
        <xsl:attribute name="href"><xsl:apply-templates select="." mode="href"/></xsl:attribute>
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
      <xsl:apply-templates/>
    </div>
  </xsl:template>
</xsl:stylesheet>
