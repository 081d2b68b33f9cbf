<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- Grammars: a numbered row for each production. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <xsl:key name="productions" match="production | d:production" use="'all'"/>

  <xsl:template match="productionset | d:productionset">
    <div class="productionset scroll">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="*[not(starts-with(local-name(), 'production'))]"/>
      <table><tbody><xsl:apply-templates select="*[starts-with(local-name(), 'production')]"/></tbody></table>
    </div>
  </xsl:template>

  <xsl:template match="production | d:production">
    <tr class="production">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <td class="number"><xsl:apply-templates select="." mode="reference"/></td>
      <td><xsl:apply-templates select="lhs | d:lhs"/></td>
      <td> ::= </td>
      <td class="right-side"><xsl:apply-templates select="rhs | d:rhs"/></td>
      <td><xsl:apply-templates select="constraint | d:constraint"/></td>
    </tr>
  </xsl:template>

  <xsl:template match="productionrecap | d:productionrecap">
    <tr class="productionrecap">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:variable name="production" select="key('id', @linkend)[&is-in-page;][1]"/>
      <td class="number">
        <a>
          <xsl:call-template name="link-address"/>
          <xsl:call-template name="link-text">
            <xsl:with-param name="target" select="$production"/>
            <xsl:with-param name="missing" select="concat('[', @linkend, ']')"/>
          </xsl:call-template>
        </a>
      </td>
      <td><xsl:apply-templates select="$production/lhs | $production/d:lhs" mode="brief"/></td>
      <td> ::= </td>
      <td class="right-side">
        <xsl:for-each select="($production/rhs | $production/d:rhs)[&is-shown;]">
          <div class="rhs">
            <xsl:if test="position() > 1">| </xsl:if>
            <xsl:apply-templates mode="brief"/>
          </div>
        </xsl:for-each>
      </td>
      <td/>
    </tr>
  </xsl:template>

  <xsl:template match="rhs/sbr | d:rhs/d:sbr" mode="brief"><br/></xsl:template>

  <xsl:template match="production | d:production" mode="reference">
    <xsl:text>[</xsl:text>
    <xsl:call-template name="place-among">
      <xsl:with-param name="items" select="key('productions', 'all')"/>
    </xsl:call-template>
    <xsl:text>]</xsl:text>
  </xsl:template>

  <xsl:template match="rhs | d:rhs">
    <div class="rhs">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:if test="preceding-sibling::*[local-name() = 'rhs'][&is-shown;]">| </xsl:if>
      <xsl:apply-templates/>
    </div>
  </xsl:template>

  <xsl:template match="nonterminal | d:nonterminal">
    <xsl:variable name="production" select="key('id', substring-after(@def[starts-with(., '#')], '#'))[&is-in-page;][1]"/>
    <xsl:variable name="address">
      <xsl:apply-templates select="$production" mode="href"/>
      <xsl:call-template name="safe-address">
        <xsl:with-param name="address" select="@def[not(starts-with(., '#'))]"/>
      </xsl:call-template>
    </xsl:variable>
    <a class="nonterminal">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:if test="string($address)">
        <xsl:attribute name="href"><xsl:value-of select="$address"/></xsl:attribute>
      </xsl:if>
      <xsl:apply-templates/>
      <xsl:apply-templates select="self::*[not(node())]" mode="brief"/>
    </a>
  </xsl:template>

  <!-- Without text of its own, it takes the name that its production defines. -->
  <xsl:template match="nonterminal[not(node())] | d:nonterminal[not(node())]" mode="brief">
    <xsl:value-of select="key('id', substring-after(@def, '#'))[&is-in-page;]/*[local-name() = 'lhs']"/>
  </xsl:template>

  <xsl:template match="constraint | d:constraint">
    <div class="constraint">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:variable name="title"><xsl:apply-templates select="key('id', @linkend)[&is-in-page;][1]" mode="title"/></xsl:variable>
      <a>
        <xsl:call-template name="link-address"/>
        <xsl:text>[</xsl:text>
        <xsl:copy-of select="$title"/>
        <xsl:if test="not(string($title))"><xsl:value-of select="@linkend"/></xsl:if>
        <xsl:text>]</xsl:text>
      </a>
    </div>
  </xsl:template>
</xsl:stylesheet>
