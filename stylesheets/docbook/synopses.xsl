<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- Synopses of commands, functions and classes. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <xsl:template match="cmdsynopsis | d:cmdsynopsis">
    <div class="signature cmdsynopsis">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="join">
        <xsl:with-param name="separator" select="' '"/>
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

  <xsl:template match="funcprototype | d:funcprototype | methodsynopsis | d:methodsynopsis
                     | constructorsynopsis | d:constructorsynopsis
                     | destructorsynopsis | d:destructorsynopsis">
    <xsl:variable name="arguments"
                  select="*[contains(' paramdef varargs methodparam ', &name;)
                            or local-name() = 'void' and local-name(..) = 'funcprototype']"/>
    <xsl:variable name="name" select="(funcdef | d:funcdef | methodname | d:methodname)[1]"/>
    <xsl:variable name="after" select="$name/following-sibling::*[contains(' modifier exceptionname ', &name;)]"/>
    <div class="signature {local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="join">
        <xsl:with-param name="items" select="$name | $name/preceding-sibling::*
                                             | *[not($name)][local-name() != 'methodparam']"/>
        <xsl:with-param name="separator" select="' '"/>
      </xsl:call-template>
      <xsl:text>(</xsl:text>
      <xsl:call-template name="join">
        <xsl:with-param name="items" select="$arguments"/>
      </xsl:call-template>
      <xsl:text>)</xsl:text>
      <xsl:for-each select="$after">
        <xsl:text> </xsl:text>
        <xsl:if test="local-name() = 'exceptionname'">throws </xsl:if>
        <xsl:apply-templates select="."/>
      </xsl:for-each>
      <xsl:text>;</xsl:text>
    </div>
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

  <xsl:template match="fieldsynopsis | d:fieldsynopsis">
    <div class="signature fieldsynopsis">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="join">
        <xsl:with-param name="separator" select="' '"/>
      </xsl:call-template>
      <xsl:text>;</xsl:text>
    </div>
  </xsl:template>

  <xsl:template match="classsynopsis | d:classsynopsis">
    <xsl:variable name="types" select="*[starts-with(local-name(), 'oo')]"/>
    <div class="signature classsynopsis">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="$types[1]"/>
      <xsl:if test="$types[2]"> : </xsl:if>
      <xsl:call-template name="join">
        <xsl:with-param name="items" select="$types[position() > 1]"/>
      </xsl:call-template>
      <xsl:text> {</xsl:text>
      <xsl:apply-templates select="*[not(starts-with(local-name(), 'oo'))]"/>
      <xsl:text>}</xsl:text>
    </div>
  </xsl:template>
</xsl:stylesheet>
