//! Where an ordinary curve stands on its volcano, and the part of that volcano around it.

use std::cell::LazyCell;

use std::collections::HashMap;

use rug::Integer;

use super::depth;
use crate::count::Counter;
use crate::curve::Curve;
use crate::error::{Result, refuse};
use crate::field::Fp;
use crate::isogeny::{Graph, is_special};

pub struct Position<'f> {
    /// From the curve up to the surface, and from the curve down to the floor.
    pub path_to_surface: Vec<Fp<'f>>,
    pub path_to_floor: Vec<Fp<'f>>,
}

impl<'f> Position<'f> {
    pub fn new(curve: &Curve, level: usize, graph: &Graph, counter: &Counter<'f>) -> Result<Self> {
        let j = counter.field.element(&curve.j_invariant());
        if *curve.p() == level {
            refuse!("the level equals p, and p-isogenies form no volcano");
        }
        // Supersingular curves, and those with j = 0 or 1728, are among the ones whose trace comes at once.
        let trace = counter.trace_before_level(curve, level as u32)?;
        if trace.as_ref().is_some_and(|trace| trace.is_divisible(curve.p())) {
            refuse!("the curve is supersingular, so its isogeny graph is not a volcano");
        }
        let mut known = trace.map(|trace| depth(curve.p(), &trace, level));
        let path_to_floor = if known == Some(0) { vec![j.clone()] } else { graph.path_to_floor(&j)? };
        let mut path_to_surface = vec![j];
        let count_in_steps = LazyCell::new(|| counter.cost_in_splittings(level as u32));
        for height in path_to_floor.len() - 1.. {
            // Without the depth, the way up to this height takes about twice its square in steps.
            if known.is_none() && height > 0 && (2 * height * height) as f64 > *count_in_steps {
                known = Some(depth(curve.p(), &counter.trace(curve)?.value, level));
            }
            let (last, child) = (&path_to_surface[path_to_surface.len() - 1], path_to_surface.iter().nth_back(1));
            let parent = match known {
                Some(depth) if height >= depth => None,
                Some(_) => Some(graph.sure_parent(last, height, child)?),
                None => graph.parent(last, height)?,
            };
            let Some(parent) = parent else { break };
            path_to_surface.push(parent);
        }
        Ok(Self { path_to_surface, path_to_floor })
    }

    /// The distance from the surface.
    pub fn level(&self) -> usize {
        self.path_to_surface.len() - 1
    }

    pub fn depth(&self) -> usize {
        self.level() + self.path_to_floor.len() - 1
    }
}

pub struct Vertex {
    pub j: Integer,
    pub level: usize,
    pub parent: Option<usize>,
}

/// The vertices nearest to the surface above a curve. Parents come before their children.
pub struct Component {
    pub vertices: Vec<Vertex>,
    /// The edges along the surface, each once.
    pub rim: Vec<(usize, usize)>,
    /// The index of the given curve.
    pub marked: usize,
    pub depth: usize,
    pub is_whole: bool,
}

impl Component {
    /// Takes in the path to the surface, and then goes breadth first until there are `limit` vertices.
    pub fn explore(position: &Position, graph: &Graph, limit: usize) -> Result<Self> {
        let (field, depth) = (position.path_to_floor[0].field(), position.depth());
        let path = position.path_to_surface.iter().rev().enumerate();
        let vertices: Vec<_> =
            path.map(|(level, j)| Vertex { j: j.to_integer(), level, parent: level.checked_sub(1) }).collect();
        let mut indices: HashMap<Integer, usize> = vertices.iter().map(|vertex| vertex.j.clone()).zip(0..).collect();
        let mut component = Self { vertices, rim: Vec::new(), marked: position.level(), depth, is_whole: true };
        let mut next = 0;
        while let Some(&Vertex { ref j, level, .. }) = component.vertices.get(next).filter(|_| component.is_whole) {
            let j = field.element(j);
            for neighbour in if level == 0 || level < depth { graph.neighbours(&j, None)? } else { Vec::new() } {
                let is_flat = level == 0
                    && if is_special(&j) { neighbour == j } else { !graph.descends(&j, depth, &neighbour)? };
                if !is_flat && depth == 0 {
                    continue;
                }
                let known = indices.get(&neighbour.to_integer()).copied();
                if known.is_none() && component.vertices.len() >= limit {
                    component.is_whole = false;
                    break;
                }
                let index = known.unwrap_or_else(|| {
                    let (level, parent) = if is_flat { (0, None) } else { (level + 1, Some(next)) };
                    component.vertices.push(Vertex { j: neighbour.to_integer(), level, parent });
                    *indices.entry(neighbour.to_integer()).or_insert(component.vertices.len() - 1)
                });
                if is_flat && next <= index {
                    component.rim.push((next, index));
                }
            }
            next += 1;
        }
        Ok(component)
    }

    /// The surface vertices in their order along the rim.
    pub fn surface(&self) -> Vec<usize> {
        let around =
            |v: usize| self.rim.iter().filter_map(move |&(a, b)| if a == v { Some(b) } else { (b == v).then_some(a) });
        let on_surface = (0..self.vertices.len()).filter(|&v| self.vertices[v].level == 0);
        let mut order = vec![on_surface.min_by_key(|&v| around(v).count()).unwrap_or(0)];
        while let Some(next) = around(order[order.len() - 1]).find(|v| !order.contains(v)) {
            order.push(next);
        }
        order
    }
}
