<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- Conditional text, and the marks for what readers do not usually see. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <xsl:key name="conditional" match="*[&conditions;]" use="'all'"/>

  <!-- Each attribute that hides its element, as "|os=mac|". A list in a string lets a predicate
       apply the filter. It is empty, and the document unread, unless a profile is set. -->
  <xsl:variable name="rejected" select="string($rejections)"/>

  <xsl:variable name="rejections">
    <xsl:if test="concat($profile.arch, $profile.audience, $profile.condition, $profile.conformance,
                         $profile.os, $profile.outputformat, $profile.revision, $profile.security,
                         $profile.userlevel, $profile.vendor, $profile.wordsize)">
      <xsl:for-each select="key('conditional', 'all')">
        <xsl:for-each select="&conditions;">
          <xsl:call-template name="reject"/>
        </xsl:for-each>
      </xsl:for-each>
    </xsl:if>
  </xsl:variable>

  <!-- Lists the attribute unless one of its $values is wanted. -->
  <xsl:template name="reject">
    <xsl:param name="values" select="translate(., ' ', '')"/>
    <xsl:variable name="wanted">
      <xsl:choose>
        <xsl:when test="name() = 'arch'"><xsl:value-of select="$profile.arch"/></xsl:when>
        <xsl:when test="name() = 'audience'"><xsl:value-of select="$profile.audience"/></xsl:when>
        <xsl:when test="name() = 'condition'"><xsl:value-of select="$profile.condition"/></xsl:when>
        <xsl:when test="name() = 'conformance'"><xsl:value-of select="$profile.conformance"/></xsl:when>
        <xsl:when test="name() = 'os'"><xsl:value-of select="$profile.os"/></xsl:when>
        <xsl:when test="name() = 'outputformat'"><xsl:value-of select="$profile.outputformat"/></xsl:when>
        <xsl:when test="name() = 'revision'"><xsl:value-of select="$profile.revision"/></xsl:when>
        <xsl:when test="name() = 'security'"><xsl:value-of select="$profile.security"/></xsl:when>
        <xsl:when test="name() = 'userlevel'"><xsl:value-of select="$profile.userlevel"/></xsl:when>
        <xsl:when test="name() = 'vendor'"><xsl:value-of select="$profile.vendor"/></xsl:when>
        <xsl:when test="name() = 'wordsize'"><xsl:value-of select="$profile.wordsize"/></xsl:when>
      </xsl:choose>
    </xsl:variable>
    <xsl:variable name="first" select="substring-before(concat($values, ';'), ';')"/>
    <xsl:choose>
      <xsl:when test="not(string($wanted) and normalize-space())"/>
      <xsl:when test="$first and contains(concat(';', translate($wanted, ' ', ''), ';'), concat(';', $first, ';'))"/>
      <xsl:when test="contains($values, ';')">
        <xsl:call-template name="reject">
          <xsl:with-param name="values" select="substring-after($values, ';')"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:otherwise><xsl:value-of select="concat('|', name(), '=', ., '|')"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="&conditions;" mode="attribute">
    <xsl:if test="$show.conditions = 1">
      <xsl:variable name="conditions">
        <xsl:for-each select="..">
          <xsl:for-each select="&conditions;">
            <xsl:if test="position() != 1">, </xsl:if>
            <xsl:value-of select="concat(name(), ': ', .)"/>
          </xsl:for-each>
        </xsl:for-each>
      </xsl:variable>
      <xsl:attribute name="data-conditions"><xsl:value-of select="$conditions"/></xsl:attribute>
      <xsl:attribute name="title"><xsl:value-of select="$conditions"/></xsl:attribute>
    </xsl:if>
  </xsl:template>

  <xsl:template match="@revisionflag" mode="attribute">
    <xsl:if test="$show.revisions = 1 and . != 'off'">
      <xsl:attribute name="data-revisionflag"><xsl:value-of select="."/></xsl:attribute>
    </xsl:if>
  </xsl:template>

  <xsl:template match="remark | d:remark">
    <xsl:if test="$show.remarks = 1">
      <span class="mark remark">
        <xsl:apply-templates select="@*" mode="attribute"/>
        <xsl:apply-templates/>
      </span>
    </xsl:if>
  </xsl:template>

  <xsl:template match="comment()">
    <xsl:if test="$show.comments = 1">
      <span class="mark comment"><xsl:value-of select="."/></span>
    </xsl:if>
  </xsl:template>

  <xsl:template match="processing-instruction()">
    <xsl:if test="$show.comments = 1">
      <span class="mark instruction">
        <b><xsl:value-of select="name()"/></b>
        <xsl:text> </xsl:text>
        <xsl:value-of select="."/>
      </span>
    </xsl:if>
  </xsl:template>
</xsl:stylesheet>
