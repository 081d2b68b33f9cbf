//! What the window system leaves to the application on Linux and its kin.

mod focus;
mod theme;

pub fn integrate(creation: &eframe::CreationContext) {
    focus::focus_if_unmanaged(creation);
    theme::follow_desktop(creation.egui_ctx.clone());
}
