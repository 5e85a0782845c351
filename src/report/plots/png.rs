//! SVG to PNG, with a built-in font so that every machine draws the same.

use std::sync::LazyLock;

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{FontdbResolver, Options, Resolvers, Tree, fontdb::Database};

use crate::support::error::{Cause, Error, Result, bail};

/// A larger chart is scaled down, to bound the memory.
const MOST_PIXELS: f32 = 8e6;
/// The East Asian scripts start here, and the built-in font has none of them.
const FIRST_EAST_ASIAN: char = '\u{2e80}';

static BUILT_IN: LazyLock<Database> = LazyLock::new(|| fonts(false));
/// For scripts that the built-in font lacks, such as Japanese.
static WITH_SYSTEM: LazyLock<Database> = LazyLock::new(|| fonts(true));

fn fonts(with_system: bool) -> Database {
    let mut fonts = Database::new();
    fonts.load_font_data(dejavu::sans::regular().to_vec());
    if with_system {
        fonts.load_system_fonts();
    }
    fonts.set_sans_serif_family("DejaVu Sans");
    fonts
}

pub(super) fn render(svg: &str) -> Result<Vec<u8>> {
    let failed =
        |cause: &dyn std::fmt::Display| Error::new(Cause::Malformed, format!("a plot could not be rendered: {cause}"));
    let fonts = if svg.chars().any(|c| c >= FIRST_EAST_ASIAN) { &WITH_SYSTEM } else { &BUILT_IN };
    let font = FontdbResolver::new(|| Database::clone(fonts));
    let resolvers = Resolvers { font: &font, ..Resolvers::default() };
    let tree = Tree::from_str(svg, &Options::default(), &resolvers).map_err(|cause| failed(&cause))?;
    let size = tree.size();
    let scale = (MOST_PIXELS / (size.width() * size.height())).sqrt().min(1.0);
    let Some(mut pixels) = Pixmap::new((size.width() * scale).ceil() as u32, (size.height() * scale).ceil() as u32)
    else {
        bail!("a plot could not be rendered: it has no area");
    };
    resvg::render(&tree, Transform::from_scale(scale, scale), &mut pixels.as_mut());
    pixels.encode_png().map_err(|cause| failed(&cause))
}
