//! What the window system leaves to the application on Linux and its kin.

mod theme;
pub mod x11;

pub fn integrate(creation: &eframe::CreationContext) {
    x11::focus_if_unmanaged(creation);
    theme::follow_desktop(creation.egui_ctx.clone());
}
