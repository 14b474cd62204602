//! Pictures of a volcano, with its levels as rings around the surface and the given curve marked.

use std::f64::consts::TAU;

use crate::endomorphism::Component;

const COLOURS: [&str; 6] = ["#d7301f", "#fc8d59", "#c9a227", "#41ab5d", "#2b8cbe", "#8856a7"];
/// The pixels that a vertex has along its ring, and the least between rings.
const SPACING: f64 = 16.0;
const RING_GAP: f64 = 70.0;

/// The centre of each vertex and the radius of each ring. Each subtree gets a sector in proportion to its leaves.
fn layout(component: &Component) -> (Vec<(f64, f64)>, Vec<f64>) {
    let (vertices, surface) = (&component.vertices, component.surface());
    let mut leaves = vec![0.0f64; vertices.len()];
    for (v, vertex) in vertices.iter().enumerate().rev() {
        leaves[v] = leaves[v].max(1.0);
        vertex.parent.into_iter().for_each(|parent| leaves[parent] += leaves[v]);
    }
    let (mut starts, mut total) = (vec![0.0; vertices.len()], 0.0);
    for &v in &surface {
        (starts[v], total) = (total, total + leaves[v]);
    }
    let mut used = vec![0.0; vertices.len()];
    for (v, parent) in vertices.iter().enumerate().filter_map(|(v, vertex)| Some((v, vertex.parent?))) {
        (starts[v], used[parent]) = (starts[parent] + used[parent], used[parent] + leaves[v]);
    }
    let deepest = vertices.iter().map(|vertex| vertex.level).max().unwrap_or(0);
    let inner = if surface.len() == 1 { 0.0 } else { 1.0 };
    let gap = RING_GAP.max(total * SPACING / TAU / (deepest as f64 + inner).max(1.0));
    let radii: Vec<f64> = (0..=deepest).map(|level| (level as f64 + inner) * gap).collect();
    let centre = |v: usize| {
        let (sin, cos) = (TAU * (starts[v] + leaves[v] / 2.0) / total).sin_cos();
        (radii[vertices[v].level] * sin, -radii[vertices[v].level] * cos)
    };
    ((0..vertices.len()).map(centre).collect(), radii)
}

fn edges(component: &Component) -> impl Iterator<Item = (usize, usize)> {
    let descending = component.vertices.iter().enumerate().filter_map(|(v, vertex)| Some((vertex.parent?, v)));
    component.rim.iter().copied().chain(descending)
}

fn caption(component: &Component, degree: usize) -> String {
    let (count, level) = (component.vertices.len(), component.vertices[component.marked].level);
    let size = if component.is_whole { format!("{count} vertices") } else { format!("cut off at {count} vertices") };
    format!("{degree}-volcano of depth {}, {size}; the marked curve is on level {level}", component.depth)
}

/// For Graphviz. The positions are fixed, so `dot` and `neato` draw the same rings.
pub fn dot(component: &Component, degree: usize) -> String {
    let centres = layout(component).0;
    let nodes = component.vertices.iter().zip(centres).enumerate().map(|(v, (vertex, (x, y)))| {
        let (j, level, colour) = (&vertex.j, vertex.level, COLOURS[vertex.level % COLOURS.len()]);
        let mark = if v == component.marked { ", shape=doublecircle, xlabel=\"E\"" } else { "" };
        format!(
            "  \"{j}\" [level={level}, tooltip=\"j = {j}\", pos=\"{x:.1},{:.1}!\", fillcolor=\"{colour}\"{mark}];\n",
            -y
        )
    });
    let edges = edges(component)
        .map(|(a, b)| format!("  \"{}\" -- \"{}\";\n", component.vertices[a].j, component.vertices[b].j));
    format!(
        "graph volcano {{\n  layout=neato; inputscale=72; label=\"{}\";\n  node [shape=circle, style=filled, label=\"\", width=0.14];\n{}}}",
        caption(component, degree),
        nodes.chain(edges).collect::<String>()
    )
}

pub fn svg(component: &Component, degree: usize) -> String {
    let (centres, radii) = layout(component);
    let half = radii.last().map_or(0.0, |outer| outer + 40.0).max(280.0);
    let rings = radii
        .iter()
        .map(|r| format!("<circle r=\"{r:.1}\" fill=\"none\" stroke=\"#ccc\" stroke-dasharray=\"3 5\"/>\n"));
    let lines = edges(component).map(|(a, b)| match (centres[a], centres[b]) {
        ((x, y), _) if a == b => {
            format!("<circle cx=\"{x:.1}\" cy=\"{:.1}\" r=\"10\" fill=\"none\" stroke=\"#555\"/>\n", y - 10.0)
        }
        ((x1, y1), (x2, y2)) => format!("<path d=\"M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}\" stroke=\"#555\"/>\n"),
    });
    let dots = component.vertices.iter().zip(&centres).map(|(vertex, (x, y))| {
        let colour = COLOURS[vertex.level % COLOURS.len()];
        format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"5\" fill=\"{colour}\"><title>j = {}, level {}</title></circle>\n",
            vertex.j, vertex.level
        )
    });
    let ((x, y), size, font) = (centres[component.marked], 2.0 * half, (half / 22.0).max(13.0));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"900\" height=\"945\" viewBox=\"-{half:.0} -{half:.0} {size:.0} {:.0}\" \
         font-family=\"sans-serif\">\n<rect x=\"-{half:.0}\" y=\"-{half:.0}\" width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}\
         <circle class=\"marked\" cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"11\" fill=\"none\" stroke=\"black\" stroke-width=\"3\"/>\n\
         <text y=\"{:.0}\" font-size=\"{font:.0}\" text-anchor=\"middle\">{}</text>\n</svg>",
        1.05 * size,
        rings.chain(lines).chain(dots).collect::<String>(),
        1.04 * half,
        caption(component, degree)
    )
}
