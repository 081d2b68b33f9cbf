<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- Images, sound, video, and embedded SVG and MathML. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                xmlns:xlink="http://www.w3.org/1999/xlink"
                xmlns:svg="http://www.w3.org/2000/svg"
                xmlns:mml="http://www.w3.org/1998/Math/MathML"
                xmlns:recto="urn:recto:functions"
                exclude-result-prefixes="d recto xlink svg mml">

  <xsl:template match="mediaobject | d:mediaobject | mediaobjectco">
    <div class="mediaobject">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="best-object"/>
      <xsl:apply-templates select="caption | d:caption"/>
    </div>
  </xsl:template>

  <xsl:template match="inlinemediaobject | d:inlinemediaobject">
    <span class="inlinemediaobject">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="best-object"/>
    </span>
  </xsl:template>

  <!-- Of the alternatives: the one meant for HTML, else the first that a browser can show. -->
  <xsl:template name="best-object">
    <xsl:variable name="objects"
                  select="*[contains(' imageobject imageobjectco videoobject audioobject textobject ', &name;)][&is-shown;]"/>
    <xsl:variable name="for-html"
                  select="$objects[@role = 'html' or @role = 'xhtml'
                                   or @outputformat[contains(translate(., 'HTML', 'html'), 'html') or contains(., 'web')
                                                    or contains(., 'screen') or contains(., 'online')]]"/>
    <xsl:variable name="usable"
                  select="$objects[not(@role = 'fo' or @role = 'tex' or @outputformat and not($profile.outputformat))]
                                  [not(*[contains(' EPS PS PDF TIFF TEX DVI FIG eps ps pdf tiff ', concat(' ', @format, ' '))
                                         or contains(concat(@fileref, '|'), '.eps|') or contains(concat(@fileref, '|'), '.pdf|')])]"/>
    <xsl:variable name="best" select="($for-html | $usable[not($for-html)] | $objects[not($for-html | $usable)])[1]"/>
    <!-- Who made it and who owns it. A line of text has room for that only in a tooltip. -->
    <xsl:variable name="credits" select="(. | $best | $best/*[contains(local-name(), 'data')])/*[&is-info;][*][&is-in-page;]"/>
    <xsl:variable name="is-inline" select="local-name() = 'inlinemediaobject'"/>
    <xsl:if test="$credits and $is-inline">
      <xsl:variable name="text"><xsl:apply-templates select="$credits/*"/></xsl:variable>
      <xsl:attribute name="title"><xsl:value-of select="normalize-space($text)"/></xsl:attribute>
    </xsl:if>
    <xsl:for-each select="$best/*/@align[not($is-inline)][. = 'left' or . = 'right']">
      <xsl:attribute name="style">text-align: <xsl:value-of select="."/></xsl:attribute>
    </xsl:for-each>
    <xsl:apply-templates select="$best | d:alt[not($best)]/node()"/>
    <xsl:if test="$credits and not($is-inline)">
      <div class="credit"><xsl:apply-templates select="$credits"/></div>
    </xsl:if>
  </xsl:template>

  <xsl:template match="imageobject | d:imageobject">
    <xsl:apply-templates select="*[not(&is-info;)]"/>
  </xsl:template>

  <xsl:template match="textobject | d:textobject">
    <xsl:choose>
      <xsl:when test="textdata | d:textdata"><xsl:apply-templates select="*[not(&is-info;)]"/></xsl:when>
      <xsl:otherwise>
        <xsl:element name="{substring('divspan', 1 + 3 * boolean(phrase | d:phrase), 3 + boolean(phrase | d:phrase))}">
          <xsl:attribute name="class">textobject</xsl:attribute>
          <xsl:apply-templates select="@*" mode="attribute"/>
          <xsl:apply-templates select="node()[not(&is-info; and contains(local-name(../..), 'mediaobject'))]"/>
        </xsl:element>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="imageobjectco | d:imageobjectco">
    <span class="annotated-image">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="(imageobject | d:imageobject)[1]"/>
      <xsl:apply-templates select="areaspec//area | d:areaspec//d:area" mode="image-mark"/>
    </span>
    <xsl:apply-templates select="calloutlist | d:calloutlist"/>
  </xsl:template>

  <!-- A CALS pair gives two corners, in ten-thousandths of the image from its lower left. -->
  <xsl:template match="*" mode="image-mark">
    <xsl:variable name="pair" select="normalize-space(@coords)"/>
    <xsl:variable name="x" select="substring-before($pair, ',') + substring-before(substring-after($pair, ' '), ',')"/>
    <xsl:variable name="y" select="substring-after(substring-before($pair, ' '), ',') + substring-after(substring-after($pair, ' '), ',')"/>
    <span>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:if test="$x >= 0 and $y >= 0 and not(ancestor-or-self::*[@units][1]/@units != 'calspair')">
        <xsl:attribute name="class">co</xsl:attribute>
        <xsl:attribute name="style"><xsl:value-of select="concat('left: ', $x div 200, '%; bottom: ', $y div 200, '%')"/></xsl:attribute>
        <xsl:apply-templates select="." mode="number"/>
      </xsl:if>
    </span>
  </xsl:template>

  <xsl:template match="imagedata | d:imagedata | inlinegraphic" name="image">
    <xsl:variable name="file"><xsl:call-template name="media-file"/></xsl:variable>
    <xsl:variable name="object" select="ancestor::*[contains(local-name(), 'mediaobject')][1]"/>
    <xsl:choose>
      <xsl:when test="svg:* | mml:*"><xsl:apply-templates select="svg:* | mml:*"/></xsl:when>
      <xsl:when test="@format = 'linespecific'"><xsl:call-template name="text-file"/></xsl:when>
      <xsl:otherwise>
        <img src="{$file}" alt="{normalize-space($object/d:alt | $object/textobject | $object/d:textobject)}">
          <xsl:if test="local-name() != 'graphic'"><xsl:apply-templates select="@*" mode="attribute"/></xsl:if>
          <xsl:call-template name="media-size"/>
        </img>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="graphic">
    <div class="mediaobject">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="image"/>
    </div>
  </xsl:template>

  <xsl:template name="media-size">
    <xsl:variable name="style">
      <xsl:apply-templates select="@contentwidth | self::*[not(@contentwidth)]/@width" mode="length">
        <xsl:with-param name="property" select="'width'"/>
      </xsl:apply-templates>
      <xsl:apply-templates select="self::*[not(@contentwidth | @width)]/@*[name() = 'contentdepth' or name() = 'depth'][1]" mode="length">
        <xsl:with-param name="property" select="'height'"/>
      </xsl:apply-templates>
    </xsl:variable>
    <xsl:if test="string($style)">
      <xsl:attribute name="style"><xsl:value-of select="$style"/></xsl:attribute>
    </xsl:if>
  </xsl:template>

  <!-- A CSS declaration, from a number and a known unit only. -->
  <xsl:template match="@*" mode="length">
    <xsl:param name="property"/>
    <xsl:variable name="unit" select="translate(., '0123456789. ', '')"/>
    <xsl:variable name="amount" select="number(translate(., $unit, ''))"/>
    <xsl:if test="$amount > 0 and contains('||%|px|pt|pc|em|cm|mm|in|', concat('|', $unit, '|')) and not(contains($unit, '|'))">
      <xsl:value-of select="concat($property, ': ', $amount, $unit, substring('px', 1, 2 * not($unit)))"/>
    </xsl:if>
  </xsl:template>

  <!-- The files of one object are one recording in several formats, so they share a player. -->
  <xsl:template match="videoobject | d:videoobject | audioobject | d:audioobject">
    <xsl:apply-templates select="*[not(&is-info;)][&is-shown;][1]"/>
  </xsl:template>

  <xsl:template match="videodata | d:videodata | audiodata | d:audiodata">
    <xsl:variable name="others" select="following-sibling::*[name() = name(current())][&is-shown;]"/>
    <xsl:element name="{substring(local-name(), 1, 5)}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:if test="not($others)">
        <xsl:attribute name="src"><xsl:call-template name="media-file"/></xsl:attribute>
      </xsl:if>
      <xsl:attribute name="controls">controls</xsl:attribute>
      <xsl:for-each select="(../../d:alt | ../../textobject | ../../d:textobject)[&is-shown;][1]">
        <xsl:attribute name="aria-label"><xsl:value-of select="normalize-space()"/></xsl:attribute>
      </xsl:for-each>
      <xsl:call-template name="media-size"/>
      <xsl:for-each select="@autoplay[. = 'true' or . = 1]"><xsl:attribute name="autoplay">autoplay</xsl:attribute></xsl:for-each>
      <xsl:for-each select="d:multimediaparam[@name = 'autoplay' or @name = 'loop' or @name = 'muted'][not(@value = 'false' or @value = 0)]">
        <xsl:attribute name="{@name}"><xsl:value-of select="@name"/></xsl:attribute>
      </xsl:for-each>
      <xsl:for-each select="d:multimediaparam[@name = 'poster']">
        <xsl:attribute name="poster">
          <xsl:call-template name="media-file">
            <xsl:with-param name="reference" select="@value"/>
          </xsl:call-template>
        </xsl:attribute>
      </xsl:for-each>
      <xsl:for-each select="self::*[$others] | $others">
        <xsl:variable name="file"><xsl:call-template name="media-file"/></xsl:variable>
        <source src="{$file}"/>
      </xsl:for-each>
      <xsl:call-template name="file-link"/>
    </xsl:element>
  </xsl:template>

  <!-- XSLT 1.0 cannot read a text file, so other processors give a link to it. -->
  <xsl:template match="textdata | d:textdata" name="text-file">
    <xsl:variable name="file" select="concat(unparsed-entity-uri(@entityref), @fileref[not(../@entityref)])"/>
    <xsl:variable name="text">
      <xsl:if test="$file and function-available('recto:unparsed-text')">
        <xsl:value-of select="recto:unparsed-text($file, @encoding)"/>
      </xsl:if>
    </xsl:variable>
    <xsl:choose>
      <xsl:when test="not(string($text))"><xsl:call-template name="file-link"/></xsl:when>
      <xsl:when test="self::inlinegraphic or ancestor::*[&is-verbatim; or local-name() = 'inlinemediaobject']">
        <xsl:value-of select="$text"/>
      </xsl:when>
      <xsl:otherwise><pre class="textdata"><xsl:value-of select="$text"/></pre></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template name="file-link">
    <xsl:variable name="file"><xsl:call-template name="media-file"/></xsl:variable>
    <a href="{$file}"><xsl:value-of select="$file"/></a>
  </xsl:template>

  <!-- The file's address, from the folders of the includes around it. -->
  <xsl:template name="media-file">
    <xsl:param name="reference" select="@fileref"/>
    <xsl:call-template name="safe-address">
      <xsl:with-param name="address">
        <xsl:choose>
          <xsl:when test="@entityref"><xsl:value-of select="unparsed-entity-uri(@entityref)"/></xsl:when>
          <xsl:otherwise>
            <xsl:call-template name="rebase">
              <xsl:with-param name="address" select="string($reference)"/>
              <xsl:with-param name="bases" select="ancestor-or-self::*/@xml:base"/>
            </xsl:call-template>
            <!-- A name without an extension takes that of its format. -->
            <xsl:if test="contains(' PNG JPG JPEG GIF SVG BMP ', concat(' ', @format, ' '))
                          and not(contains(substring(@fileref, string-length(@fileref) - 4), '.'))">
              <xsl:value-of select="concat('.', translate(@format, &capitals;, &minuscules;))"/>
            </xsl:if>
          </xsl:otherwise>
        </xsl:choose>
      </xsl:with-param>
    </xsl:call-template>
  </xsl:template>

  <xsl:template name="rebase">
    <xsl:param name="address"/>
    <xsl:param name="bases"/>
    <xsl:choose>
      <!-- A colon after a slash is a part of a file's name, and does not end a scheme. -->
      <xsl:when test="not($bases) or starts-with($address, '/')
                      or contains(substring-before(concat($address, '/'), '/'), ':')">
        <xsl:value-of select="$address"/>
      </xsl:when>
      <xsl:otherwise>
        <xsl:call-template name="rebase">
          <xsl:with-param name="address">
            <xsl:call-template name="folder">
              <xsl:with-param name="path" select="$bases[last()]"/>
            </xsl:call-template>
            <xsl:value-of select="$address"/>
          </xsl:with-param>
          <xsl:with-param name="bases" select="$bases[position() != last()]"/>
        </xsl:call-template>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template name="folder">
    <xsl:param name="path"/>
    <xsl:if test="contains($path, '/')">
      <xsl:value-of select="concat(substring-before($path, '/'), '/')"/>
      <xsl:call-template name="folder">
        <xsl:with-param name="path" select="substring-after($path, '/')"/>
      </xsl:call-template>
    </xsl:if>
  </xsl:template>

  <!-- For an equation or a table it is a stand-in. Within a line it explains the words before it. -->
  <xsl:template match="alt | d:alt">
    <xsl:choose>
      <xsl:when test="parent::* and not(contains(local-name(..), 'equation') or contains(local-name(..), 'table'))">
        <span class="alt">
          <xsl:apply-templates select="@*" mode="attribute"/>
          <xsl:text> (</xsl:text>
          <xsl:apply-templates/>
          <xsl:text>)</xsl:text>
        </span>
      </xsl:when>
      <xsl:when test="not(following-sibling::*)"><xsl:apply-templates/></xsl:when>
    </xsl:choose>
  </xsl:template>

  <!-- Only what draws is copied: no scripts, styles, animation, handlers or outside links. -->
  <xsl:template match="svg:* | mml:*">
    <xsl:if test="contains(' svg g defs use symbol marker pattern clipPath mask linearGradient radialGradient stop path
                             rect circle ellipse line polyline polygon text tspan textPath desc
                             math semantics mrow mi mn mo ms mtext mspace mfrac msqrt mroot mstyle mpadded mphantom
                             menclose mfenced msub msup msubsup munder mover munderover mmultiscripts mprescripts none
                             mtable mtr mtd ', &name;)">
      <xsl:element name="{local-name()}" namespace="{namespace-uri()}">
        <xsl:copy-of select="@*[not(namespace-uri())]
                               [not(starts-with(translate(name(), 'ON', 'on'), 'on') or translate(name(), 'HREF', 'href') = 'href')]"/>
        <xsl:for-each select="(@href | @xlink:href)[starts-with(., '#')]">
          <xsl:attribute name="href"><xsl:value-of select="."/></xsl:attribute>
        </xsl:for-each>
        <xsl:apply-templates select="svg:* | mml:* | text()"/>
      </xsl:element>
    </xsl:if>
  </xsl:template>
</xsl:stylesheet>
