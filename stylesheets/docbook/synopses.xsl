<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- Synopses of commands, and of the declarations in a program. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <xsl:template match="cmdsynopsis | d:cmdsynopsis">
    <div class="signature cmdsynopsis">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="join">
        <xsl:with-param name="separator" select="concat(@sepchar, substring(' ', 1, not(string(@sepchar))))"/>
      </xsl:call-template>
    </div>
  </xsl:template>

  <xsl:template match="arg | d:arg | group | d:group">
    <!-- A group's own brackets serve its alternatives too. -->
    <xsl:variable name="brackets">
      <xsl:choose>
        <xsl:when test="@choice = 'plain' or local-name(..) = 'group' and local-name() = 'arg'"/>
        <xsl:when test="@choice = 'req'">{}</xsl:when>
        <xsl:otherwise>[]</xsl:otherwise>
      </xsl:choose>
    </xsl:variable>
    <span class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:value-of select="substring($brackets, 1, 1)"/>
      <xsl:choose>
        <xsl:when test="local-name() = 'arg'">
          <xsl:apply-templates select="* | text()[normalize-space() or preceding-sibling::* and following-sibling::*]"/>
        </xsl:when>
        <xsl:when test=".//d:paramdef | .//d:methodparam"><xsl:call-template name="join"/></xsl:when>
        <xsl:otherwise>
          <xsl:call-template name="join">
            <xsl:with-param name="separator" select="' | '"/>
          </xsl:call-template>
        </xsl:otherwise>
      </xsl:choose>
      <xsl:if test="@rep = 'repeat'">…</xsl:if>
      <xsl:value-of select="substring($brackets, 2)"/>
    </span>
  </xsl:template>

  <xsl:template match="sbr | d:sbr"><br/></xsl:template>

  <xsl:template match="synopfragment | d:synopfragment">
    <div class="synopfragment">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <span class="co"><xsl:number/></span>
      <xsl:text> </xsl:text>
      <xsl:call-template name="join">
        <xsl:with-param name="separator" select="' '"/>
      </xsl:call-template>
    </div>
  </xsl:template>

  <xsl:template match="synopfragmentref | d:synopfragmentref">
    <var>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
    </var>
    <xsl:for-each select="key('id', @linkend)[1]">
      <span class="co"><xsl:number/></span>
    </xsl:for-each>
  </xsl:template>

  <xsl:template match="funcsynopsis | d:funcsynopsis">
    <div class="funcsynopsis">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
    </div>
  </xsl:template>

  <!-- A declaration, between the notes that come before and after its parts. -->
  <xsl:template match="funcprototype | d:funcprototype | methodsynopsis | d:methodsynopsis
                     | constructorsynopsis | d:constructorsynopsis
                     | destructorsynopsis | d:destructorsynopsis | fieldsynopsis | d:fieldsynopsis
                     | classsynopsis | d:classsynopsis | d:macroprototype | d:macrosynopsis
                     | d:enumsynopsis | d:unionsynopsis | d:typedefsynopsis | d:packagesynopsis">
    <div class="signature {local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="*[&is-info;][not(preceding-sibling::*[not(&is-info;)])]"/>
      <xsl:apply-templates select="." mode="signature"/>
      <xsl:apply-templates select="self::*[not(self::d:packagesynopsis)]/d:synopsisinfo[preceding-sibling::*[not(&is-info;)]]"/>
    </div>
  </xsl:template>

  <!-- Functions, methods and macros. A void before a method's name is its type. -->
  <xsl:template match="*" mode="signature">
    <xsl:variable name="name" select="*[contains(' funcdef macrodef methodname ', &name;)][1]"/>
    <xsl:variable name="list" select="*[contains(' paramdef varargs methodparam group void ', &name;)]
                                       [not(following-sibling::*[local-name() = 'methodname'])]"/>
    <xsl:variable name="generic" select="$list[1]/preceding-sibling::d:templatename[preceding-sibling::d:methodname]"/>
    <xsl:variable name="after" select="($name | $list)[last()]/following-sibling::&parts;"/>
    <xsl:variable name="others" select="$list | $generic | $after"/>
    <xsl:call-template name="spaced-parts">
      <xsl:with-param name="items" select="&parts;[count(. | $others) != count($others)]"/>
    </xsl:call-template>
    <xsl:call-template name="spaced-parts">
      <xsl:with-param name="items" select="$generic"/>
    </xsl:call-template>
    <xsl:text>(</xsl:text>
    <xsl:call-template name="join">
      <xsl:with-param name="items" select="$list[local-name() != 'void' or contains(local-name(..), 'prototype')]"/>
    </xsl:call-template>
    <xsl:text>)</xsl:text>
    <xsl:for-each select="$after[&is-shown;]">
      <xsl:choose>
        <xsl:when test="local-name() != 'exceptionname'"><xsl:text> </xsl:text></xsl:when>
        <xsl:when test="local-name(preceding-sibling::*[1]) = 'exceptionname'">, </xsl:when>
        <xsl:otherwise> throws </xsl:otherwise>
      </xsl:choose>
      <xsl:apply-templates select="."/>
    </xsl:for-each>
    <xsl:if test="not(self::d:macroprototype)">;</xsl:if>
  </xsl:template>

  <xsl:template match="fieldsynopsis | d:fieldsynopsis | d:typedefsynopsis" mode="signature">
    <xsl:if test="self::d:typedefsynopsis and not(d:modifier = 'typedef')">typedef </xsl:if>
    <xsl:call-template name="spaced-parts"/>
    <xsl:text>;</xsl:text>
  </xsl:template>

  <xsl:template match="classsynopsis | d:classsynopsis" mode="signature">
    <xsl:variable name="types" select="*[starts-with(local-name(), 'oo')]"/>
    <xsl:for-each select="d:templatename">
      <xsl:apply-templates select="."/>
      <xsl:text> </xsl:text>
    </xsl:for-each>
    <xsl:for-each select="$types[&is-shown;]">
      <xsl:choose>
        <xsl:when test="position() = 1"/>
        <xsl:when test="*[1][. = 'extends' or . = 'implements']"><xsl:text> </xsl:text></xsl:when>
        <xsl:when test="position() = 2"> : </xsl:when>
        <xsl:otherwise>, </xsl:otherwise>
      </xsl:choose>
      <xsl:apply-templates select="."/>
      <xsl:if test="position() = 1"><xsl:apply-templates select="../d:template"/></xsl:if>
    </xsl:for-each>
    <xsl:apply-templates select="d:template[not($types)]"/>
    <xsl:text> {</xsl:text>
    <xsl:apply-templates select="&parts;[not(starts-with(local-name(), 'oo') or starts-with(local-name(), 'template'))]
                                        [not(&is-info;) or preceding-sibling::*[not(&is-info;)]]"/>
    <xsl:text>}</xsl:text>
  </xsl:template>

  <xsl:template match="d:enumsynopsis | d:unionsynopsis | d:macrosynopsis | d:packagesynopsis" mode="signature">
    <xsl:variable name="keyword" select="substring-before(local-name(), 'synopsis')"/>
    <xsl:variable name="name" select="d:enumname | d:unionname | d:macroname | self::d:packagesynopsis/d:package"/>
    <xsl:variable name="head" select="$name | d:modifier | d:package"/>
    <xsl:for-each select="$head[&is-shown;]">
      <xsl:if test="count(. | $name) = count($name) and not(../d:modifier = $keyword)"><xsl:value-of select="concat($keyword, ' ')"/></xsl:if>
      <xsl:apply-templates select="."/>
      <xsl:text> </xsl:text>
    </xsl:for-each>
    <xsl:if test="not($name)"><xsl:value-of select="concat($keyword, ' ')"/></xsl:if>
    <xsl:if test="$keyword != 'macro'">{</xsl:if>
    <xsl:apply-templates select="&parts;[count(. | $head) != count($head)]
                                 | self::d:packagesynopsis/d:synopsisinfo[preceding-sibling::*[not(&is-info;)]]"/>
    <xsl:if test="$keyword != 'macro'">}</xsl:if>
  </xsl:template>

  <xsl:template name="spaced-parts">
    <xsl:param name="items" select="&parts;"/>
    <xsl:call-template name="join">
      <xsl:with-param name="items" select="$items"/>
      <xsl:with-param name="separator" select="' '"/>
    </xsl:call-template>
  </xsl:template>

  <xsl:template match="d:enumitem">
    <div class="signature enumitem">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="d:enumidentifier"/>
      <xsl:if test="d:enumvalue"> = </xsl:if>
      <xsl:call-template name="join">
        <xsl:with-param name="items" select="d:enumvalue"/>
      </xsl:call-template>
      <xsl:text>, </xsl:text>
      <xsl:apply-templates select="d:enumitemdescription"/>
    </div>
  </xsl:template>

  <xsl:template match="d:union">
    <div class="signature union">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="join">
        <xsl:with-param name="separator" select="' | '"/>
      </xsl:call-template>
    </div>
  </xsl:template>

  <!-- Neighbours share one pair of angle brackets. Elsewhere a template's name is just a type. -->
  <xsl:template match="d:template | d:classsynopsis/d:templatename
                     | d:methodsynopsis/d:templatename[preceding-sibling::d:methodname | following-sibling::d:type
                                                       | following-sibling::d:void[following-sibling::d:methodname]]">
    <xsl:if test="name(preceding-sibling::*[1]) != name()">&lt;</xsl:if>
    <span class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="spaced-content"/>
    </span>
    <xsl:choose>
      <xsl:when test="name(following-sibling::*[1]) != name()">></xsl:when>
      <xsl:when test="self::d:template">, </xsl:when>
      <xsl:otherwise>,</xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="funcdef | d:funcdef | paramdef | d:paramdef | d:macrodef | d:specializedtemplate">
    <span class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:if test="@choice = 'opt'">[</xsl:if>
      <xsl:call-template name="spaced-content"/>
      <xsl:if test="@choice = 'opt'">]</xsl:if>
    </span>
  </xsl:template>

  <!-- Text carries its own spaces. Without any, the parts need them. -->
  <xsl:template name="spaced-content">
    <xsl:choose>
      <xsl:when test="text()[normalize-space()] or not(*)"><xsl:apply-templates/></xsl:when>
      <xsl:otherwise><xsl:call-template name="spaced-parts"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="void | d:void">void</xsl:template>

  <xsl:template match="varargs | d:varargs">…</xsl:template>

  <xsl:template match="funcparams | d:funcparams">
    <xsl:text>(</xsl:text>
    <xsl:apply-templates/>
    <xsl:text>)</xsl:text>
  </xsl:template>

  <xsl:template match="initializer | d:initializer">
    <xsl:text>= </xsl:text>
    <xsl:apply-templates/>
  </xsl:template>

  <xsl:template match="methodparam | d:methodparam | ooclass | d:ooclass
                     | oointerface | d:oointerface | ooexception | d:ooexception">
    <span class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:if test="@choice = 'opt'">[</xsl:if>
      <xsl:call-template name="join">
        <xsl:with-param name="separator" select="' '"/>
      </xsl:call-template>
      <xsl:if test="@rep = 'repeat'">…</xsl:if>
      <xsl:if test="@choice = 'opt'">]</xsl:if>
    </span>
  </xsl:template>
</xsl:stylesheet>
