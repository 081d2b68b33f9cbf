<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- The search page of a split document. A page that is opened from a file may fetch nothing, so
     this one holds all the text itself. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                xmlns:exsl="http://exslt.org/common"
                extension-element-prefixes="exsl"
                exclude-result-prefixes="d">

  <!-- No page's name starts with 0, so that one is free where an ID has taken the other. -->
  <xsl:variable name="search-file"
                select="concat(substring('0-', 1, 2 * boolean(key('id', 'search') | key('id', 'Search') | key('id', 'SEARCH'))),
                               'search.html')"/>

  <xsl:template name="search-page">
    <xsl:variable name="heading">
      <xsl:call-template name="word">
        <xsl:with-param name="key" select="'search'"/>
      </xsl:call-template>
    </xsl:variable>
    <exsl:document href="{$search-file}" method="html" encoding="UTF-8" indent="no"
                   doctype-system="about:legacy-compat">
      <html>
        <xsl:call-template name="head"/>
        <body>
          <nav class="pages"><xsl:call-template name="home-link"/></nav>
          <main>
            <header><h1 class="heading"><xsl:value-of select="$heading"/></h1></header>
            <form class="search" role="search">
              <input type="search" name="q" aria-label="{$heading}" autofocus="autofocus"/>
            </form>
            <ol class="found" aria-live="polite"/>
            <p class="nothing-found" hidden="hidden">
              <xsl:call-template name="word">
                <xsl:with-param name="key" select="'nothing-found'"/>
              </xsl:call-template>
            </p>
          </main>
          <div class="searched" hidden="hidden"><xsl:apply-templates select="." mode="search"/></div>
          <script><xsl:call-template name="search-script"/></script>
        </body>
      </html>
    </exsl:document>
  </xsl:template>

  <!-- Each paragraph's text is an attribute of its own, so that a key changes little, and so that
       the editor never takes this copy for the place of its caret. -->
  <xsl:template match="*" mode="search">
    <xsl:choose>
      <xsl:when test="&is-hidden;"/>
      <xsl:when test="&is-listed; or not(parent::*)">
        <xsl:variable name="title"><xsl:apply-templates select="." mode="contents-link"/></xsl:variable>
        <div data-title="{normalize-space($title)}">
          <xsl:attribute name="data-href"><xsl:apply-templates select="." mode="href"/></xsl:attribute>
          <xsl:apply-templates select="*[local-name() != 'title']" mode="search"/>
        </div>
      </xsl:when>
      <xsl:when test="text()[normalize-space()]">
        <xsl:variable name="text"><xsl:apply-templates select="text() | *[not(&is-block;)]" mode="brief"/></xsl:variable>
        <data value="{normalize-space($text)}"/>
        <xsl:apply-templates select="*[&is-block; or contains(' footnote indexterm ', &name;)]" mode="search"/>
      </xsl:when>
      <xsl:otherwise><xsl:apply-templates select="*" mode="search"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="remark | d:remark | titleabbrev | d:titleabbrev | d:meta" mode="search"/>

  <xsl:template name="search-script"><![CDATA[
// Case and accents do not count. Each character stays one character, so that places agree.
const fold = text => text.replace(/[^\0-@[-\x7f]/g, c => c.normalize("NFD").replace(/\p{M}/gu, "").length == 1
  ? c.normalize("NFD")[0].toLowerCase()[0] : c);
const sections = [...document.querySelectorAll(".searched [data-href]")].map(element => {
  const text = [...element.querySelectorAll(":scope > data")].map(part => part.value).join(" ");
  const { href, title } = element.dataset;
  return { href, title, text, foldedTitle: fold(title), foldedText: fold(text) };
});
const input = document.querySelector("input");
const make = (name, properties) => Object.assign(document.createElement(name), properties);

// A section must have every word. One in its title outweighs any number in its text.
function score(section, words) {
  const scores = words.map(word =>
    20 * section.foldedTitle.includes(word) + section.foldedText.split(word, 11).length - 1);
  return scores.includes(0) ? 0 : scores.reduce((sum, one) => sum + one, 0);
}

function excerpt({ text, foldedText }, words) {
  const word = words.find(word => foldedText.includes(word)) ?? "";
  const start = foldedText.indexOf(word);
  const end = start + word.length;
  const paragraph = make("p");
  paragraph.append(
    (start > 60 ? "…" : "") + text.slice(Math.max(0, start - 60), start),
    make("mark", { textContent: text.slice(start, end) }),
    text.slice(end, end + 140) + (end + 140 < text.length ? "…" : ""));
  return paragraph;
}

function search() {
  const words = fold(input.value).split(/\s+/).filter(Boolean);
  const found = sections.map(section => ({ section, score: score(section, words) }))
    .filter(hit => hit.score > 0).sort((a, b) => b.score - a.score);
  document.querySelector(".found").replaceChildren(...found.slice(0, 100).map(({ section }) => {
    const item = make("li");
    item.append(make("a", { href: section.href, textContent: section.title || section.href }), excerpt(section, words));
    return item;
  }));
  document.querySelector(".nothing-found").hidden = found.length > 0 || words.length == 0;
}

input.value ||= new URLSearchParams(location.search).get("q") ?? "";
input.addEventListener("input", search);
addEventListener("pageshow", search);
]]></xsl:template>
</xsl:stylesheet>
