//! The editor's window.
//!
//! One table of `commands` feeds menus, toolbar, shortcuts and palette. Bars, panes and dialogs
//! draw the state and queue actions. Once the frame is drawn, `app` gives each action to one of the
//! `handlers`, which are the only code that changes the document.

mod app;
mod bars;
mod commands;
mod dialogs;
mod folder;
mod handlers;
mod input;
mod messages;
mod panes;
mod routing;
mod screens;
mod settings;
#[cfg(test)]
mod tests;
#[cfg(all(unix, not(target_os = "macos")))]
mod unix;
mod workbench;

use recto_report::Reports;
use recto_session::stored::Folders;

pub use self::app::App;
pub use self::input::clipboard::Desktop;
use self::screens::start;
pub use self::settings::launch::Launch;

#[cfg(all(unix, not(target_os = "macos")))]
const LACKS_LIBRARIES: &str =
    "it needs libX11, libX11-xcb, libXcursor, libXi and libxkbcommon-x11, and one is missing";

/// Opens the window, and returns when it is closed. An error is one line for the user.
pub fn run(launch: Launch, reports: Reports) -> Result<(), String> {
    #[cfg(all(unix, not(target_os = "macos")))]
    if !unix::x11::has_keyboard_library() && unix::x11::is_in_use() {
        return Err(refusal(LACKS_LIBRARIES));
    }
    let folders = Folders::of_user();
    let size = settings::UserSettings::open(&folders.settings).0.preferences.window_size;
    let mut viewport = egui::ViewportBuilder::default()
        .with_title("Recto")
        .with_app_id("recto")
        .with_inner_size(size)
        .with_min_inner_size([720.0, 480.0]);
    if let Ok(icon) = eframe::icon_data::from_png_bytes(start::ICON) {
        viewport = viewport.with_icon(icon);
    }
    // egui's search for fallback fonts panics if it finds none at all.
    let system_font_fallback = recto_page::machine_has_fonts();
    let options = eframe::NativeOptions {
        viewport,
        system_font_fallback,
        ..eframe::NativeOptions::default()
    };
    let create = |creation: &eframe::CreationContext| {
        let mut app = App::new(&creation.egui_ctx, folders, Desktop::Shared);
        #[cfg(all(unix, not(target_os = "macos")))]
        unix::integrate(creation);
        app.announce_panics(reports);
        app.begin(launch);
        Ok(Box::new(app) as Box<dyn eframe::App>)
    };
    eframe::run_native("recto", options, Box::new(create)).map_err(|error| explain(&error))
}

fn explain(error: &eframe::Error) -> String {
    log::error!("the window did not open: {error}");
    refusal(match error {
        #[cfg(all(unix, not(target_os = "macos")))]
        eframe::Error::Winit(_) | eframe::Error::WinitEventLoop(_) if unix::x11::is_in_use() => {
            LACKS_LIBRARIES
        }
        eframe::Error::Winit(_) | eframe::Error::WinitEventLoop(_) => {
            "there is no display to open it on"
        }
        _ => "it needs OpenGL 2.0 or later, and libGL or libEGL to reach it",
    })
}

fn refusal(cause: &str) -> String {
    format!("cannot open the window: {cause}. The subcommands work without one; see recto --help")
}
