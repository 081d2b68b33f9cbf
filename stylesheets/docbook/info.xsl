<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- Title blocks: people, dates, copyright, abstracts and revisions. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <!-- Looking for it among the children would make each new paragraph redo its section's heading,
       its line in the contents and every reference to it. -->
  <xsl:key name="info" match="&info-names;" use="generate-id(..)"/>

  <xsl:template match="&info-names;">
    <xsl:if test="not(parent::*[&is-division; or &is-verbatim;])">
      <xsl:apply-templates select="title | d:title | subtitle | d:subtitle"/>
      <xsl:apply-templates select="." mode="front"/>
    </xsl:if>
  </xsl:template>

  <!-- People come first, then short facts, then whatever runs to paragraphs. -->
  <xsl:template match="*" mode="front">
    <xsl:variable name="items"
                  select="*[namespace-uri() = namespace-uri(..)][&is-shown;]
                           [not(contains(' title subtitle titleabbrev meta extendedlink itermset indexterm ', &name;))]"/>
    <xsl:variable name="people"
                  select="$items[contains(' author authorgroup corpauthor editor othercredit collab ', &name;)]"/>
    <xsl:variable name="long"
                  select="$items[contains(' abstract legalnotice revhistory printhistory mediaobject graphic authorblurb annotation cover ', &name;)]"/>
    <xsl:variable name="facts" select="$items[count(. | $people | $long) != count($people | $long)]"/>
    <xsl:if test="$people">
      <div class="people"><xsl:apply-templates select="$people" mode="person"/></div>
    </xsl:if>
    <xsl:if test="$facts">
      <div class="facts">
        <xsl:for-each select="$facts">
          <div class="fact"><xsl:apply-templates select="."/></div>
        </xsl:for-each>
      </div>
    </xsl:if>
    <xsl:apply-templates select="$long[local-name() = 'abstract']"/>
    <xsl:apply-templates select="$long[local-name() != 'abstract'] | comment() | processing-instruction()"/>
    <xsl:apply-templates select="indexterm | d:indexterm
                               | itermset/indexterm | d:itermset/d:indexterm"/>
  </xsl:template>

  <xsl:template match="authorgroup | d:authorgroup" mode="person">
    <xsl:apply-templates select="*[&is-shown;]" mode="person"/>
  </xsl:template>

  <xsl:template match="*" mode="person">
    <xsl:variable name="details"
                  select="*[contains(' affiliation address email uri contrib authorblurb personblurb ', &name;)]"/>
    <div class="person">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <div class="name"><xsl:apply-templates select="node()[count(. | $details) != count($details)]"/></div>
      <xsl:if test="local-name() = 'editor' or @class = 'translator'">
        <div class="detail">
          <xsl:call-template name="word">
            <xsl:with-param name="key" select="concat(@class, local-name(self::*[not(@class)]))"/>
          </xsl:call-template>
        </div>
      </xsl:if>
      <xsl:for-each select="$details[local-name() != 'affiliation'] | $details[local-name() = 'affiliation']/*">
        <div class="detail"><xsl:apply-templates select="."/></div>
      </xsl:for-each>
    </div>
  </xsl:template>

  <!-- Parts that need a space between them, even where the source has none. -->
  <xsl:template match="honorific | d:honorific | firstname | d:firstname | givenname | d:givenname
                     | othername | d:othername | surname | d:surname | lineage | d:lineage
                     | personname | d:personname | jobtitle | d:jobtitle | orgname | d:orgname
                     | orgdiv | d:orgdiv | shortaffil | d:shortaffil | affiliation | d:affiliation
                     | contrib | d:contrib | publishername | d:publishername
                     | confdates | d:confdates | conftitle | d:conftitle | confnum | d:confnum
                     | confsponsor | d:confsponsor">
    <span class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="inline-content"/>
    </span>
    <xsl:if test="following-sibling::node()[1][self::*]"><xsl:text> </xsl:text></xsl:if>
  </xsl:template>

  <xsl:template match="authorgroup | d:authorgroup | keywordset | d:keywordset
                     | subjectset | d:subjectset | subject | d:subject">
    <span class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="join"/>
    </span>
  </xsl:template>

  <!-- An identifier says what kind it is, and one that is an address is a link. -->
  <xsl:template match="biblioid | d:biblioid | citebiblioid | d:citebiblioid
                     | bibliosource | d:bibliosource | bibliorelation | d:bibliorelation">
    <xsl:variable name="kind" select="translate(@class[contains(' doi isbn isrn issn istc ', concat(' ', ., ' '))], &minuscules;, &capitals;)"/>
    <xsl:variable name="text" select="normalize-space()"/>
    <xsl:variable name="address">
      <xsl:choose>
        <xsl:when test="* or @*[local-name() = 'href' or local-name() = 'linkend']"/>
        <xsl:when test="starts-with($text, 'https://') or starts-with($text, 'http://')"><xsl:value-of select="$text"/></xsl:when>
        <xsl:when test="$kind = 'DOI' and starts-with($text, '10.')"><xsl:value-of select="concat('https://doi.org/', $text)"/></xsl:when>
      </xsl:choose>
    </xsl:variable>
    <span class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:if test="$kind and not(contains(translate($text, &minuscules;, &capitals;), $kind))">
        <xsl:value-of select="concat($kind, '&#160;')"/>
      </xsl:if>
      <xsl:choose>
        <xsl:when test="string($address)"><a href="{$address}"><xsl:apply-templates/></a></xsl:when>
        <xsl:otherwise><xsl:call-template name="inline-content"/></xsl:otherwise>
      </xsl:choose>
    </span>
  </xsl:template>

  <xsl:template match="copyright | d:copyright">
    <span class="copyright">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:text>© </xsl:text>
      <xsl:call-template name="join">
        <xsl:with-param name="items" select="year | d:year"/>
      </xsl:call-template>
      <xsl:text> </xsl:text>
      <xsl:call-template name="join">
        <xsl:with-param name="items" select="holder | d:holder"/>
      </xsl:call-template>
    </span>
  </xsl:template>

  <xsl:template match="abstract | d:abstract">
    <div class="abstract">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
    </div>
  </xsl:template>

  <xsl:template match="revhistory | d:revhistory">
    <div class="revhistory">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="default-caption"/>
      <xsl:apply-templates/>
    </div>
  </xsl:template>

  <xsl:template match="revision | d:revision">
    <div class="revision">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <div class="when">
        <xsl:call-template name="join">
          <xsl:with-param name="items" select="*[contains(' revnumber date author authorinitials ', &name;)][node()]"/>
          <xsl:with-param name="separator" select="' · '"/>
        </xsl:call-template>
      </div>
      <div class="what"><xsl:apply-templates select="revremark | d:revremark
                                                   | revdescription | d:revdescription"/></div>
    </div>
  </xsl:template>
</xsl:stylesheet>
