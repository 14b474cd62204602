//! A curve's place on its volcano, and pictures of it.

use std::fmt;

use rug::Integer;

use super::{Options, Progress, parse};
use crate::curve::Curve;
use crate::endomorphism::{Component, Position};
use crate::error::Result;
use crate::field::Fp;
use crate::format::picture;
use crate::format::record::Record;
use crate::isogeny::Graph;

/// The ways of drawing a volcano.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PictureFormat {
    /// For Graphviz.
    Dot,
    /// For a browser.
    Svg,
}

/// A picture of the part of a volcano that is nearest to the surface above a curve.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Drawing {
    /// The picture.
    pub picture: String,
    /// The vertices in it.
    pub vertices: usize,
    /// Those on the surface.
    pub surface_vertices: usize,
    /// Whether it shows the whole volcano.
    pub is_whole: bool,
}

/// Where an ordinary curve stands on its volcano. It displays as its picture, if it has one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Volcano {
    /// The degree of the isogenies.
    pub degree: u32,
    /// The distance from the surface to the floor.
    pub depth: usize,
    /// The distance from the surface to the curve.
    pub level: usize,
    /// The j-invariants from the curve up to the surface.
    pub path_to_surface: Vec<Integer>,
    /// Those from the curve down to the floor.
    pub path_to_floor: Vec<Integer>,
    /// The picture, if one was asked for.
    pub drawing: Option<Drawing>,
}

impl Volcano {
    fn record(&self) -> Record {
        let record = Record::default().with("degree", self.degree).with("depth", self.depth).with("level", self.level);
        let record =
            record.integers("path_to_surface", &self.path_to_surface).integers("path_to_floor", &self.path_to_floor);
        let Some(drawing) = &self.drawing else { return record };
        let record = record.with("vertices", drawing.vertices).with("surface_vertices", drawing.surface_vertices);
        record.with("whole", drawing.is_whole).text("picture", &drawing.picture)
    }
}

written_as_record!(Volcano);

impl fmt::Display for Volcano {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.drawing {
            Some(drawing) => f.write_str(&drawing.picture),
            None => self.record().fmt(f),
        }
    }
}

/// The place of an ordinary curve on its volcano of a prime degree. With a format and a most number of vertices,
/// it is drawn too.
pub fn volcano(
    curve: &Curve,
    degree: u32,
    picture: Option<(PictureFormat, usize)>,
    options: &Options,
) -> Result<Volcano> {
    let level = parse::check_level(&degree.into())? as usize;
    options.counting_over_prime("volcano", curve, |counter| {
        options.report(Progress::Stage { name: "walking the volcano", time_left: None });
        let graph = Graph::new(counter.field, level, counter.stop)?;
        let position = Position::new(curve, level, &graph, counter)?;
        let draw = |(format, max_vertices)| -> Result<Drawing> {
            let component = Component::explore(&position, &graph, max_vertices)?;
            let picture = match format {
                PictureFormat::Dot => picture::dot(&component, level),
                PictureFormat::Svg => picture::svg(&component, level),
            };
            let (vertices, surface_vertices) = (component.vertices.len(), component.surface().len());
            Ok(Drawing { picture, vertices, surface_vertices, is_whole: component.is_whole })
        };
        Ok(Volcano {
            degree,
            depth: position.depth(),
            level: position.level(),
            path_to_surface: position.path_to_surface.iter().map(Fp::to_integer).collect(),
            path_to_floor: position.path_to_floor.iter().map(Fp::to_integer).collect(),
            drawing: picture.map(draw).transpose()?,
        })
    })
}
