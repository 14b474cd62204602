//! The commands that give their results at once.

use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use seacount::{
    Algorithm, ClassMethod, CmRequest, Error, Integer, Isogeny, Modpoly, Options, PictureFormat, Search, Shard,
    WorkDirectory, parse,
};

use crate::answer::Answer;
use crate::curve::Curve;
use crate::errors::{check_processor, choice, exception};
use crate::job::{Outlet, Settings, invariant, run};

/// A count over a prime field of this size is over sooner than another thread could wake.
const INSTANT_BITS: u32 = 64;

fn duration(seconds: f64) -> Result<Duration, Error> {
    Duration::try_from_secs_f64(seconds).map_err(|_| Error::Input("the budget must be a number of seconds".into()))
}

fn integer(text: Option<String>, name: &str, p: Option<&Integer>) -> Result<Option<Integer>, Error> {
    text.map(|text| parse::integer(&text, name, p)).transpose()
}

/// The attributes of `seacount._settings.Saving`.
#[derive(FromPyObject)]
pub struct Saving {
    workdir: PathBuf,
    shard: Option<String>,
}

impl Saving {
    pub fn directory(&self) -> WorkDirectory {
        WorkDirectory::new(&self.workdir)
    }

    pub fn shard(&self) -> Result<Option<Shard>, Error> {
        self.shard.as_deref().map(str::parse).transpose()
    }
}

fn counted<T>(curve: &Curve, count: seacount::Count, outlet: &Outlet<T>) -> Result<Answer, Error> {
    outlet.warn(curve.entry.objections(count.order()));
    Answer::about(count, |count| count.curve())
}

#[pyfunction]
pub fn count(py: Python, curve: Curve, saving: Option<Saving>, settings: Settings) -> PyResult<Option<Answer>> {
    let field = curve.curve().field();
    if saving.is_none() && settings.is_plain() && field.degree() == 1 && field.p().significant_bits() <= INSTANT_BITS {
        let count = py.detach(|| seacount::count(curve.curve(), &Options::new().threads(1))).map_err(exception)?;
        if curve.entry.objections(count.order()).is_empty() {
            return Answer::about(count, |count| count.curve()).map(Some).map_err(exception);
        }
        return run(py, settings, move |_, outlet| counted(&curve, count, outlet).map(Some));
    }
    run(py, settings, move |options, outlet| {
        let count = match &saving {
            None => seacount::count(curve.curve(), options)?,
            Some(saving) => match saving.shard()? {
                None => saving.directory().count(curve.curve(), options)?,
                Some(shard) => return saving.directory().count_shard(curve.curve(), shard, options).map(|()| None),
            },
        };
        counted(&curve, count, outlet).map(Some)
    })
}

#[pyfunction]
pub fn estimate(py: Python, curve: Curve, settings: Settings) -> PyResult<Answer> {
    run(py, settings, move |options, _| Answer::new(seacount::estimate(curve.curve(), options)?))
}

#[pyfunction]
pub fn trace_mod(py: Python, level: String, curve: Curve, settings: Settings) -> PyResult<Answer> {
    run(py, settings, move |options, _| {
        Answer::about(seacount::trace_mod(curve.curve(), parse::level(&level)?, options)?, |residues| &residues.curve)
    })
}

#[pyfunction]
pub fn verify(
    py: Python,
    curve: Curve,
    order: Option<String>,
    trace: Option<String>,
    factors: Vec<String>,
    settings: Settings,
) -> PyResult<Answer> {
    run(py, settings, move |options, _| {
        let (p, q) = (Some(curve.curve().p()), curve.curve().field().order());
        let order = integer(order, "the order", p)?.or(integer(trace, "the trace", p)?.map(|trace| q - trace + 1));
        let factors: Vec<_> =
            factors.iter().map(|text| parse::integer(text, "a factor", p)).collect::<Result<_, _>>()?;
        Answer::about(seacount::verify_entry(&curve.entry, order.as_ref(), &factors, options)?, |result| &result.curve)
    })
}

#[pyfunction]
pub fn info(py: Python, curve: Curve, budget: Option<f64>, settings: Settings) -> PyResult<Answer> {
    run(py, settings, move |options, outlet| {
        let info = seacount::info(curve.curve(), budget.map(duration).transpose()?, options)?;
        outlet.warn([curve.entry.objections(info.count().order()), info.obstacles()].concat());
        Answer::about(info, |info| info.count().curve())
    })
}

#[pyfunction]
pub fn point_order(py: Python, curve: Curve, point: String, budget: f64, settings: Settings) -> PyResult<Answer> {
    run(py, settings, move |options, outlet| {
        let point = parse::point(&point, curve.curve().field())?;
        let order = seacount::point_order(curve.curve(), point, duration(budget)?, options)?;
        outlet.warn(order.obstacle());
        Answer::about(order, |order| order.count.curve())
    })
}

#[pyfunction]
pub fn status(py: Python, directory: PathBuf, settings: Settings) -> PyResult<Answer> {
    run(py, settings, move |options, _| Answer::new(seacount::status(&WorkDirectory::new(directory), options)?))
}

#[pyfunction]
pub fn curves() -> PyResult<Vec<Answer>> {
    check_processor()?;
    let answers = |curves: Vec<seacount::StandardCurve>| {
        curves.into_iter().map(|standard| Answer::about(standard, |standard| &standard.curve)).collect()
    };
    seacount::curves().and_then(answers).map_err(exception)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct ModpolyRequest {
    level: String,
    invariant: String,
    p: Option<String>,
    at: Vec<String>,
    algorithm: Option<String>,
    derivatives: bool,
}

#[pyfunction]
pub fn modpoly(py: Python, request: ModpolyRequest, settings: Settings) -> PyResult<Vec<Answer>> {
    run(py, settings, move |options, _| {
        let algorithms = [("1", Algorithm::One), ("2", Algorithm::Two), ("hybrid", Algorithm::Hybrid)];
        let mut modpoly = Modpoly::new(parse::level(&request.level)?, invariant(&request.invariant)?);
        modpoly.modulus = request.p.as_deref().map(parse::prime).transpose()?;
        modpoly.algorithm = request.algorithm.map(|name| choice("algorithm", &name, &algorithms)).transpose()?;
        modpoly.derivatives = request.derivatives;
        for text in &request.at {
            modpoly.points.push(match &modpoly.modulus {
                Some(p) => parse::element(text, "X", p)?,
                None => parse::integer(text, "X", None)?,
            });
        }
        seacount::modpoly(&modpoly, options)?.into_iter().map(Answer::new).collect()
    })
}

#[pyfunction]
pub fn classpoly(
    py: Python,
    discriminant: String,
    p: Option<String>,
    function: String,
    algorithm: Option<String>,
    settings: Settings,
) -> PyResult<Answer> {
    run(py, settings, move |options, _| {
        let methods = [("analytic", ClassMethod::Analytic), ("crt", ClassMethod::Crt)];
        let method = algorithm.map(|name| choice("algorithm", &name, &methods)).transpose()?;
        let (discriminant, p) =
            (parse::integer(&discriminant, "D", None)?, p.as_deref().map(parse::prime).transpose()?);
        Answer::new(seacount::classpoly_in(invariant(&function)?, &discriminant, p.as_ref(), method, options)?)
    })
}

fn listed(isogenies: Vec<Isogeny>, maps: bool) -> Result<Vec<Answer>, Error> {
    let isogenies = isogenies.into_iter().map(|isogeny| if maps { isogeny.with_maps() } else { isogeny });
    isogenies.map(|isogeny| Answer::about(isogeny, |isogeny| &isogeny.codomain)).collect()
}

#[pyfunction]
pub fn isogenies(py: Python, level: String, curve: Curve, maps: bool, settings: Settings) -> PyResult<Vec<Answer>> {
    run(py, settings, move |options, _| {
        listed(seacount::isogenies(curve.curve(), parse::level(&level)?, options)?, maps)
    })
}

#[pyfunction]
pub fn path(py: Python, curve: Curve, to: Curve, budget: f64, maps: bool, settings: Settings) -> PyResult<Vec<Answer>> {
    run(py, settings, move |options, _| {
        listed(seacount::path(curve.curve(), to.curve(), duration(budget)?, options)?, maps)
    })
}

#[pyfunction]
pub fn volcano(
    py: Python,
    level: String,
    curve: Curve,
    format: Option<String>,
    max_vertices: usize,
    settings: Settings,
) -> PyResult<Answer> {
    run(py, settings, move |options, _| {
        let formats = [("dot", PictureFormat::Dot), ("svg", PictureFormat::Svg)];
        let picture = format.map(|name| choice("format", &name, &formats)).transpose()?.zip(Some(max_vertices));
        Answer::new(seacount::volcano(curve.curve(), parse::level(&level)?, picture, options)?)
    })
}

#[pyfunction]
pub fn endring(py: Python, curve: Curve, budget: f64, max_level: u32, settings: Settings) -> PyResult<Answer> {
    run(py, settings, move |options, _| {
        Answer::new(seacount::endring(curve.curve(), duration(budget)?, max_level, options)?)
    })
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct CmArguments {
    discriminant: Option<String>,
    p: Option<String>,
    bits: Option<u32>,
    seed: Option<String>,
    order: Option<String>,
    cycle: bool,
    budget: f64,
}

#[pyfunction]
pub fn cm(py: Python, arguments: CmArguments, settings: Settings) -> PyResult<Vec<Answer>> {
    run(py, settings, move |options, _| {
        let mut request = CmRequest::default();
        request.discriminant = integer(arguments.discriminant, "D", None)?;
        request.p = arguments.p.as_deref().map(parse::prime).transpose()?;
        request.bits = arguments.bits;
        request.seed = arguments.seed.map_or_else(Search::new_seed, Ok)?;
        request.order = integer(arguments.order, "the order", request.p.as_ref())?;
        request.cycle = arguments.cycle;
        request.budget = duration(arguments.budget)?;
        let answer = |built: seacount::CmCurve| {
            let pem = built.to_pem().ok();
            Ok(Answer::about(built, |built| &built.curve)?
                .with("pem", pem)
                .with("seed", request.bits.map(|_| request.seed.clone())))
        };
        seacount::cm_curves(&request, options)?.into_iter().map(answer).collect()
    })
}
