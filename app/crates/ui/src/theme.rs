//! Fonts, colours and spacing, from the tokens in `assets/theme.ron`.

use std::sync::{Arc, LazyLock};

use egui::epaint::text::VariationCoords;
use egui::{
    Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, FontTweak,
    Margin, Shadow, Stroke, Style, TextStyle, Theme, Ui, vec2,
};
use serde::{Deserialize, Deserializer};

/// The colours of one theme.
#[derive(Deserialize)]
pub struct Colors {
    #[serde(deserialize_with = "hex")]
    pub chrome: Color32,
    #[serde(deserialize_with = "hex")]
    pub pane: Color32,
    #[serde(deserialize_with = "hex")]
    pub raised: Color32,
    #[serde(deserialize_with = "hex")]
    pub field: Color32,
    #[serde(deserialize_with = "hex")]
    pub button: Color32,
    #[serde(deserialize_with = "hex")]
    pub hover: Color32,
    #[serde(deserialize_with = "hex")]
    pub border: Color32,
    #[serde(deserialize_with = "hex")]
    pub text: Color32,
    #[serde(deserialize_with = "hex")]
    pub weak: Color32,
    #[serde(deserialize_with = "hex")]
    pub accent: Color32,
    #[serde(deserialize_with = "hex")]
    pub on_accent: Color32,
    #[serde(deserialize_with = "hex")]
    pub selection: Color32,
    #[serde(deserialize_with = "hex")]
    pub good: Color32,
    #[serde(deserialize_with = "hex")]
    pub warning: Color32,
    #[serde(deserialize_with = "hex")]
    pub error: Color32,
    #[serde(deserialize_with = "hex")]
    pub notice: Color32,
    #[serde(deserialize_with = "hex")]
    pub element: Color32,
    #[serde(deserialize_with = "hex")]
    pub attribute: Color32,
    #[serde(deserialize_with = "hex")]
    pub value: Color32,
}

/// Sizes in points, the same in both themes.
#[derive(Deserialize)]
pub struct Sizes {
    pub text: f32,
    pub small: f32,
    pub heading: f32,
    pub code: f32,
    pub icon: f32,
    pub row: f32,
    pub radius: u8,
}

/// The colours of the theme that `ui` is drawn in.
pub fn colors(ui: &Ui) -> &'static Colors {
    if ui.visuals().dark_mode { &TOKENS.dark } else { &TOKENS.light }
}

pub fn sizes() -> &'static Sizes {
    &TOKENS.sizes
}

pub fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(BOLD.into()))
}

pub fn icons(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(ICONS.into()))
}

/// Sets the fonts and both themes. The fonts take effect in the next frame.
pub fn install(ctx: &Context) {
    ctx.set_fonts(fonts());
    ctx.style_mut_of(Theme::Light, |style| restyle(style, &TOKENS.light));
    ctx.style_mut_of(Theme::Dark, |style| restyle(style, &TOKENS.dark));
}

const BOLD: &str = "bold";
const ICONS: &str = "icons";

#[derive(Deserialize)]
struct Tokens {
    sizes: Sizes,
    light: Colors,
    dark: Colors,
}

static TOKENS: LazyLock<Tokens> = LazyLock::new(|| {
    ron::from_str(include_str!("../../../../assets/theme.ron")).expect("the bundled theme parses")
});

fn hex<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Color32, D::Error> {
    let text = String::deserialize(deserializer)?;
    Color32::from_hex(&text).map_err(|_| serde::de::Error::custom("expected #rrggbb"))
}

fn fonts() -> FontDefinitions {
    let inter = |weight: f32| {
        let coords = VariationCoords::new([(b"wght", weight)]);
        FontData::from_static(recto_fonts::INTER)
            .tweak(FontTweak { coords, ..FontTweak::default() })
    };
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families[&FontFamily::Proportional].clone();
    for (name, family, data) in [
        ("regular", FontFamily::Proportional, inter(420.0)),
        (BOLD, FontFamily::Name(BOLD.into()), inter(620.0)),
        (
            ICONS,
            FontFamily::Name(ICONS.into()),
            FontData::from_static(lucide_icons::LUCIDE_FONT_BYTES),
        ),
    ] {
        fonts.font_data.insert(name.into(), Arc::new(data));
        fonts.families.insert(family, [vec![name.into()], fallbacks.clone()].concat());
    }
    fonts
}

fn restyle(style: &mut Style, colors: &Colors) {
    let sizes = sizes();
    style.text_styles.extend([
        (TextStyle::Body, FontId::proportional(sizes.text)),
        (TextStyle::Button, FontId::proportional(sizes.text)),
        (TextStyle::Small, FontId::proportional(sizes.small)),
        (TextStyle::Heading, bold(sizes.heading)),
        (TextStyle::Monospace, FontId::monospace(sizes.code)),
    ]);
    style.interaction.selectable_labels = false;
    style.animation_time = 0.08;

    let spacing = &mut style.spacing;
    spacing.item_spacing = vec2(6.0, 4.0);
    spacing.button_padding = vec2(8.0, 3.0);
    spacing.interact_size.y = sizes.row - 2.0;
    spacing.menu_margin = Margin::same(5);

    let visuals = &mut style.visuals;
    let border = Stroke::new(1.0, colors.border);
    let shade = Color32::from_black_alpha(if visuals.dark_mode { 90 } else { 34 });
    visuals.panel_fill = colors.chrome;
    visuals.window_fill = colors.raised;
    visuals.window_stroke = border;
    visuals.window_corner_radius = CornerRadius::same(sizes.radius * 2);
    visuals.menu_corner_radius = CornerRadius::same(sizes.radius + 2);
    visuals.popup_shadow = Shadow { offset: [0, 4], blur: 16, spread: 0, color: shade };
    visuals.window_shadow = Shadow { offset: [0, 10], blur: 36, spread: 0, color: shade };
    visuals.extreme_bg_color = colors.field;
    visuals.faint_bg_color = colors.chrome;
    visuals.code_bg_color = colors.button;
    visuals.weak_text_color = Some(colors.weak);
    visuals.hyperlink_color = colors.accent;
    visuals.warn_fg_color = colors.warning;
    visuals.error_fg_color = colors.error;
    visuals.selection.bg_fill = colors.selection;
    visuals.selection.stroke = Stroke::new(1.0, colors.accent);
    visuals.text_cursor.stroke = Stroke::new(1.5, colors.accent);
    // A blinking cursor would keep an idle window drawing.
    visuals.text_cursor.blink = false;

    let widgets = &mut visuals.widgets;
    for (widget, fill) in [
        (&mut widgets.noninteractive, colors.pane),
        (&mut widgets.inactive, colors.button),
        (&mut widgets.hovered, colors.hover),
        (&mut widgets.active, colors.selection),
        (&mut widgets.open, colors.hover),
    ] {
        widget.bg_fill = fill;
        widget.weak_bg_fill = fill;
        widget.bg_stroke = border;
        widget.fg_stroke = Stroke::new(1.0, colors.text);
        widget.corner_radius = CornerRadius::same(sizes.radius);
        widget.expansion = 0.0;
    }
}
