//! A finished plot, and its files.

use std::path::Path;

use super::shape::Shape;
use super::{png, svg};
use crate::report::table::Table;
use crate::support::error::Result;
use crate::support::files;

/// The height of the band that holds a plot's title and subtitle, and nothing else.
const TITLE_BAND: i32 = 88;

#[derive(serde::Serialize)]
pub(crate) struct Plot {
    /// The file's name, less its ending.
    pub name: &'static str,
    pub title: String,
    pub width: u32,
    pub svg: String,
    #[serde(skip)]
    height: u32,
    #[serde(skip)]
    shapes: Vec<Shape>,
    /// What it shows, for those who draw their own.
    #[serde(skip)]
    numbers: Option<Table>,
}

impl Plot {
    pub(super) fn new(name: &'static str, title: &str, (width, height): (u32, u32), shapes: Vec<Shape>) -> Self {
        Self {
            name,
            title: title.to_owned(),
            width,
            svg: svg::render((width, height), &shapes),
            height,
            shapes,
            numbers: None,
        }
    }

    pub(super) fn with_numbers(self, numbers: Table) -> Self {
        Self { numbers: Some(numbers), ..self }
    }

    /// The same without its title and subtitle, or the room that they took.
    pub fn without_title(&self) -> Self {
        let is_title = |shape: &Shape| matches!(shape, Shape::Text(text) if text.at.1 < TITLE_BAND);
        let shapes = self.shapes.iter().filter(|shape| !is_title(shape)).map(|shape| shape.clone().raised(TITLE_BAND));
        let size = (self.width, self.height - TITLE_BAND as u32);
        Self { numbers: self.numbers.clone(), ..Self::new(self.name, &self.title, size, shapes.collect()) }
    }

    pub(super) fn png(&self) -> Result<Vec<u8>> {
        png::render((self.width, self.height), &self.shapes)
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        let path = folder.join(self.name);
        files::write(&path.with_extension("svg"), &self.svg)?;
        if let Some(numbers) = &self.numbers {
            files::write(&path.with_extension("csv"), numbers.csv())?;
        }
        files::write(&path.with_extension("png"), self.png()?)
    }
}
