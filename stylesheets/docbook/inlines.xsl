<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- Markup within a line. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <!-- These read as the text around them, and have a class for those who want more. -->
  <xsl:template match="phrase | d:phrase | anchor | d:anchor | accel | d:accel
                     | application | d:application | database | d:database | hardware | d:hardware
                     | keycode | d:keycode | productnumber | d:productnumber
                     | inlineequation | d:inlineequation | label | d:label | lhs | d:lhs
                     | modifier | d:modifier | refentrytitle | d:refentrytitle
                     | refmiscinfo | d:refmiscinfo | refdescriptor | d:refdescriptor
                     | refpurpose | d:refpurpose | primary | d:primary | secondary | d:secondary
                     | tertiary | d:tertiary | see | d:see | seealso | d:seealso | author | d:author
                     | editor | d:editor | othercredit | d:othercredit | collab | d:collab
                     | authorinitials | d:authorinitials | publisher | d:publisher
                     | confgroup | d:confgroup | contractnum | d:contractnum
                     | contractsponsor | d:contractsponsor | street | d:street | pob | d:pob
                     | postcode | d:postcode | city | d:city | state | d:state | country | d:country
                     | phone | d:phone | fax | d:fax | otheraddr | d:otheraddr | year | d:year
                     | holder | d:holder | date | d:date | pubdate | d:pubdate | edition | d:edition
                     | releaseinfo | d:releaseinfo | revnumber | d:revnumber
                     | revremark | d:revremark | keyword | d:keyword | subjectterm | d:subjectterm
                     | biblioset | d:biblioset | bibliomisc | d:bibliomisc
                     | bibliocoverage | d:bibliocoverage | artpagenums | d:artpagenums
                     | pagenums | d:pagenums | seriesvolnums | d:seriesvolnums
                     | volumenum | d:volumenum | issuenum | d:issuenum | d:person | d:org
                     | d:enumitemdescription">
    <span class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="inline-content"/>
    </span>
  </xsl:template>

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
                     | structfield | d:structfield | package | d:package | uri | d:uri
                     | errortype | d:errortype | d:buildtarget | d:macroname | d:typedefname | d:templatename
                     | d:unionname | d:enumname | d:enumidentifier | d:enumvalue">
    <code class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="inline-content"/>
    </code>
  </xsl:template>

  <xsl:template match="d:type[@class = 'union' or @class = 'intersection'][not(text()[normalize-space()])]">
    <code class="type">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="join">
        <xsl:with-param name="separator" select="substring('&amp;|', 1 + (@class = 'union'), 1)"/>
      </xsl:call-template>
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
      <xsl:apply-templates select="@function" mode="key"/>
    </kbd>
  </xsl:template>

  <!-- A key without text of its own is called after its function. -->
  <xsl:template match="@function" mode="key">
    <xsl:if test="not(normalize-space(..) or ../*)">
      <xsl:variable name="word">
        <xsl:call-template name="word">
          <xsl:with-param name="key" select="concat('key-', .)"/>
        </xsl:call-template>
      </xsl:variable>
      <xsl:value-of select="$word"/>
      <xsl:if test="not(string($word))"><xsl:value-of select="../@otherfunction | self::node()[not(../@otherfunction)]"/></xsl:if>
    </xsl:if>
  </xsl:template>

  <xsl:template match="keycap | d:keycap" mode="brief">
    <xsl:if test="&is-shown;">
      <xsl:apply-templates mode="brief"/>
      <xsl:apply-templates select="@function" mode="key"/>
    </xsl:if>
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

  <xsl:template match="trademark | d:trademark | productname | d:productname">
    <span class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="inline-content"/>
      <xsl:call-template name="trademark-sign"/>
    </span>
  </xsl:template>

  <xsl:template match="trademark | d:trademark | productname | d:productname" mode="brief">
    <xsl:if test="&is-shown;">
      <xsl:apply-templates mode="brief"/>
      <xsl:call-template name="trademark-sign"/>
    </xsl:if>
  </xsl:template>

  <xsl:template name="trademark-sign">
    <xsl:choose>
      <xsl:when test="@class = 'registered'">®</xsl:when>
      <xsl:when test="@class = 'copyright'">©</xsl:when>
      <xsl:when test="@class = 'service'">℠</xsl:when>
      <!-- Older DTDs give every product's name the class "trade", which its author did not mean. -->
      <xsl:when test="self::d:productname/@class or local-name() = 'trademark'">™</xsl:when>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="termdef | d:termdef">
    <span class="termdef">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:text>[</xsl:text>
      <xsl:call-template name="fact-label"/>
      <xsl:apply-templates/>
      <xsl:text>]</xsl:text>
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

  <xsl:template match="manvolnum | d:manvolnum">
    <span class="manvolnum">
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

  <xsl:template match="keycombo | d:keycombo | shortcut | d:shortcut">
    <span class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:if test="local-name() = 'shortcut'">(</xsl:if>
      <xsl:call-template name="join">
        <xsl:with-param name="items" select="* | text()[normalize-space()]"/>
        <xsl:with-param name="separator" select="substring('+ ', 1 + (@action = 'seq'), 1)"/>
      </xsl:call-template>
      <xsl:if test="local-name() = 'shortcut'">)</xsl:if>
    </span>
  </xsl:template>

  <xsl:template match="keycombo | d:keycombo | menuchoice | d:menuchoice" mode="brief">
    <xsl:for-each select="self::*[&is-shown;]/*[local-name() != 'shortcut'][&is-shown;]">
      <xsl:choose>
        <xsl:when test="position() = 1"/>
        <xsl:when test="local-name(..) = 'menuchoice'">&#160;› </xsl:when>
        <xsl:otherwise><xsl:value-of select="substring('+ ', 1 + (../@action = 'seq'), 1)"/></xsl:otherwise>
      </xsl:choose>
      <xsl:apply-templates select="." mode="brief"/>
    </xsl:for-each>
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
