<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- Markup within a line. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <xsl:template match="emphasis | d:emphasis">
    <xsl:variable name="element">
      <xsl:choose>
        <xsl:when test="@role = 'bold' or @role = 'strong'">strong</xsl:when>
        <xsl:when test="@role = 'underline'">u</xsl:when>
        <xsl:when test="@role = 'strikethrough'">s</xsl:when>
        <xsl:otherwise>em</xsl:otherwise>
      </xsl:choose>
    </xsl:variable>
    <xsl:element name="{$element}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="inline-content"/>
    </xsl:element>
  </xsl:template>

  <xsl:template match="literal | d:literal | code | d:code | command | d:command
                     | option | d:option | filename | d:filename | function | d:function
                     | parameter | d:parameter | varname | d:varname | constant | d:constant
                     | envar | d:envar | type | d:type | classname | d:classname
                     | methodname | d:methodname | interfacename | d:interfacename
                     | exceptionname | d:exceptionname | property | d:property
                     | returnvalue | d:returnvalue | symbol | d:symbol | token | d:token
                     | markup | d:markup | systemitem | d:systemitem | errorcode | d:errorcode
                     | errorname | d:errorname | structname | d:structname
                     | structfield | d:structfield | package | d:package | uri | d:uri">
    <code class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="inline-content"/>
    </code>
  </xsl:template>

  <xsl:template match="replaceable | d:replaceable">
    <var>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="inline-content"/>
    </var>
  </xsl:template>

  <xsl:template match="userinput | d:userinput | keycap | d:keycap | keysym | d:keysym
                     | mousebutton | d:mousebutton">
    <kbd class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="inline-content"/>
    </kbd>
  </xsl:template>

  <xsl:template match="computeroutput | d:computeroutput | prompt | d:prompt
                     | errortext | d:errortext">
    <samp class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="inline-content"/>
    </samp>
  </xsl:template>

  <xsl:template match="citetitle | d:citetitle">
    <cite>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="inline-content"/>
    </cite>
  </xsl:template>

  <xsl:template match="firstterm | d:firstterm">
    <dfn>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="inline-content"/>
    </dfn>
  </xsl:template>

  <xsl:template match="abbrev | d:abbrev | acronym | d:acronym">
    <abbr>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="inline-content"/>
    </abbr>
  </xsl:template>

  <xsl:template match="foreignphrase | d:foreignphrase | wordasword | d:wordasword
                     | lineannotation | d:lineannotation | mathphrase | d:mathphrase">
    <i class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="inline-content"/>
    </i>
  </xsl:template>

  <xsl:template match="guibutton | d:guibutton | guiicon | d:guiicon | guilabel | d:guilabel
                     | guimenu | d:guimenu | guimenuitem | d:guimenuitem
                     | guisubmenu | d:guisubmenu | refname | d:refname">
    <b class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="inline-content"/>
    </b>
  </xsl:template>

  <xsl:template match="subscript | d:subscript">
    <sub>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="inline-content"/>
    </sub>
  </xsl:template>

  <xsl:template match="superscript | d:superscript">
    <sup>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="inline-content"/>
    </sup>
  </xsl:template>

  <xsl:template match="quote | d:quote">
    <span class="quote">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="quoted">
        <xsl:with-param name="content"><xsl:call-template name="inline-content"/></xsl:with-param>
      </xsl:call-template>
    </span>
  </xsl:template>

  <xsl:template match="quote | d:quote" mode="brief">
    <xsl:if test="&is-shown;">
      <xsl:call-template name="quoted">
        <xsl:with-param name="content"><xsl:apply-templates mode="brief"/></xsl:with-param>
      </xsl:call-template>
    </xsl:if>
  </xsl:template>

  <xsl:template match="sgmltag | d:tag">
    <!-- What goes before the name, a bar, and what goes after it. -->
    <xsl:variable name="around">
      <xsl:choose>
        <xsl:when test="@class = 'starttag'">&lt;|></xsl:when>
        <xsl:when test="@class = 'endtag'">&lt;/|></xsl:when>
        <xsl:when test="@class = 'emptytag'">&lt;|/></xsl:when>
        <xsl:when test="@class = 'genentity'">&amp;|;</xsl:when>
        <xsl:when test="@class = 'numcharref'">&amp;#|;</xsl:when>
        <xsl:when test="@class = 'paramentity'">%|;</xsl:when>
        <xsl:when test="@class = 'pi' or @class = 'xmlpi'">&lt;?|?></xsl:when>
        <xsl:when test="@class = 'comment' or @class = 'sgmlcomment'">&lt;!--|--></xsl:when>
      </xsl:choose>
    </xsl:variable>
    <code class="tag">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:value-of select="substring-before($around, '|')"/>
      <xsl:call-template name="inline-content"/>
      <xsl:value-of select="substring-after($around, '|')"/>
    </code>
  </xsl:template>

  <xsl:template match="trademark | d:trademark">
    <span class="trademark">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="inline-content"/>
      <xsl:choose>
        <xsl:when test="@class = 'registered'">®</xsl:when>
        <xsl:when test="@class = 'copyright'">©</xsl:when>
        <xsl:when test="@class = 'service'">℠</xsl:when>
        <xsl:otherwise>™</xsl:otherwise>
      </xsl:choose>
    </span>
  </xsl:template>

  <xsl:template match="optional | d:optional">
    <span class="optional">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:text>[</xsl:text>
      <xsl:apply-templates/>
      <xsl:text>]</xsl:text>
    </span>
  </xsl:template>

  <xsl:template match="manvolnum | d:manvolnum | shortcut | d:shortcut">
    <span class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:text>(</xsl:text>
      <xsl:apply-templates/>
      <xsl:text>)</xsl:text>
    </span>
  </xsl:template>

  <xsl:template match="citerefentry | d:citerefentry">
    <span class="citerefentry">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="*"/>
    </span>
  </xsl:template>

  <xsl:template match="keycombo | d:keycombo">
    <span class="keycombo">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="join">
        <xsl:with-param name="separator" select="substring('+ ', 1 + (@action = 'seq'), 1)"/>
      </xsl:call-template>
    </span>
  </xsl:template>

  <xsl:template match="menuchoice | d:menuchoice">
    <span class="menuchoice">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="join">
        <xsl:with-param name="items" select="*[local-name() != 'shortcut']"/>
        <xsl:with-param name="separator" select="'&#160;› '"/>
      </xsl:call-template>
      <xsl:for-each select="shortcut | d:shortcut">
        <xsl:text> </xsl:text>
        <xsl:apply-templates select="."/>
      </xsl:for-each>
    </span>
  </xsl:template>
</xsl:stylesheet>
