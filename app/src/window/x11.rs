//! Takes the keyboard on an X display that has no window manager to hand it over.

use std::error::Error;
use std::time::Duration;

use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, EventMask, InputFocus, MapState, Window};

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
