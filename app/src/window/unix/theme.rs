//! Follows the desktop's choice of light or dark, which its settings portal gives.

use egui::{Context, Theme};
use futures_lite::StreamExt;
use zbus::zvariant::{OwnedValue, Value};

const SETTING: (&str, &str) = ("org.freedesktop.appearance", "color-scheme");
const PREFERS_DARK: u32 = 1;

pub fn follow_desktop(ctx: Context) {
    // With no portal, the theme stays light.
    std::thread::spawn(move || futures_lite::future::block_on(listen(&ctx)).ok());
}

async fn listen(ctx: &Context) -> zbus::Result<()> {
    let portal = zbus::Proxy::new_owned(
        zbus::Connection::session().await?,
        "org.freedesktop.portal.Desktop",
        "/org/freedesktop/portal/desktop",
        "org.freedesktop.portal.Settings",
    );
    let portal = portal.await?;
    let mut changes = portal.receive_signal("SettingChanged").await?;
    let scheme: OwnedValue = portal.call("Read", &SETTING).await?;
    adopt(ctx, &scheme);
    while let Some(change) = changes.next().await {
        let (group, key, value): (String, String, OwnedValue) = change.body().deserialize()?;
        if (&*group, &*key) == SETTING {
            adopt(ctx, &value);
        }
    }
    Ok(())
}

fn adopt(ctx: &Context, scheme: &Value) {
    // `Read` wraps the value once more than the signal does.
    if let Value::Value(inner) = scheme {
        return adopt(ctx, inner);
    }
    let theme = if *scheme == Value::U32(PREFERS_DARK) { Theme::Dark } else { Theme::Light };
    ctx.options_mut(|options| options.fallback_theme = theme);
    ctx.request_repaint();
}
