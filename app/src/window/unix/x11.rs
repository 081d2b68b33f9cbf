//! What a bare X display needs: a check for its libraries, and the keyboard taken without a window
//! manager to hand it over.

use std::error::Error;
use std::time::Duration;

use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, EventMask, InputFocus, MapState, Window};

/// Whether the window is to open on an X display that answers.
pub fn is_in_use() -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    !is_set("WAYLAND_DISPLAY") && !is_set("WAYLAND_SOCKET") && x11rb::connect(None).is_ok()
}

/// The toolkit reports its other libraries as missing, but panics without this one.
pub fn has_keyboard_library() -> bool {
    xkbcommon_dl::x11::xkbcommon_x11_option().is_some()
}

pub fn focus_if_unmanaged(window: &impl HasWindowHandle) {
    let window = match window.window_handle().map(|handle| handle.as_raw()) {
        Ok(RawWindowHandle::Xlib(handle)) => handle.window as Window,
        Ok(RawWindowHandle::Xcb(handle)) => handle.window.get(),
        _ => return,
    };
    // If this fails, the window is no worse off than without it.
    std::thread::spawn(move || focus_when_shown(window).ok());
}

fn focus_when_shown(window: Window) -> Result<(), Box<dyn Error>> {
    let (display, screen) = x11rb::connect(None)?;
    let root = display.get_window_attributes(display.setup().roots[screen].root)?.reply()?;
    if root.all_event_masks.contains(EventMask::SUBSTRUCTURE_REDIRECT) {
        return Ok(());
    }
    while display.get_window_attributes(window)?.reply()?.map_state != MapState::VIEWABLE {
        std::thread::sleep(Duration::from_millis(5));
    }
    Ok(display.set_input_focus(InputFocus::POINTER_ROOT, window, x11rb::CURRENT_TIME)?.check()?)
}
