//! A checked curve, with what its input states about it.

use pyo3::prelude::*;
use seacount::{Entry, Error, Form, Input, Options, Reading, Recipe};

use crate::errors::{check_processor, choice, exception};
use crate::fields::fields;
use crate::job::{Settings, run};
use crate::values::Value;

/// Plain numbers with this many digits in all make a curve within milliseconds.
const INSTANT_DIGITS: usize = 1000;

pub fn form(name: &str) -> Result<Form, Error> {
    let forms = [("weierstrass", Form::Weierstrass), ("montgomery", Form::Montgomery), ("edwards", Form::Edwards)];
    choice("form", name, &forms)
}

pub fn reading(hex: bool, form_name: Option<&str>) -> Result<Reading, Error> {
    let mut reading = Reading::default();
    reading.hex = hex;
    reading.form = form_name.map(form).transpose()?;
    Ok(reading)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Parameters {
    form: String,
    p: Option<String>,
    modulus: Option<String>,
    degree: Option<String>,
    a: Option<String>,
    b: Option<String>,
    d: Option<String>,
    ainvs: Option<Vec<String>>,
    j: Option<String>,
}

impl Parameters {
    /// Whether the curve is made too soon for Ctrl-C to matter. Waking a thread would then take much of the time.
    fn is_instant(&self) -> bool {
        let numbers =
            || [&self.p, &self.a, &self.b, &self.d, &self.j].into_iter().flatten().chain(self.ainvs.iter().flatten());
        self.modulus.is_none()
            && self.degree.is_none()
            && numbers().map(String::len).sum::<usize>() <= INSTANT_DIGITS
            && numbers().flat_map(|text| text.bytes()).all(|byte| byte.is_ascii_digit() || byte == b'-')
    }

    pub fn recipe(self) -> Result<Recipe, Error> {
        let mut recipe = Recipe::default();
        recipe.form = Some(form(&self.form)?);
        recipe.p = self.p;
        recipe.modulus = self.modulus;
        recipe.degree = self.degree;
        recipe.a = self.a;
        recipe.b = self.b;
        recipe.d = self.d;
        recipe.ainvs = self.ainvs;
        recipe.j = self.j;
        Ok(recipe)
    }
}

#[pyclass(frozen, module = "seacount._native")]
#[derive(Clone)]
pub struct Curve {
    pub entry: Entry,
    /// What its input calls it.
    #[pyo3(get)]
    pub name: Option<String>,
}

impl From<seacount::Curve> for Curve {
    fn from(curve: seacount::Curve) -> Self {
        Self { entry: curve.into(), name: None }
    }
}

impl Curve {
    pub fn curve(&self) -> &seacount::Curve {
        self.entry.curve()
    }

    /// Makes a curve on a worker, so that Ctrl-C is heard. Its modulus is chosen there too, since every result shows it.
    fn made_by_worker(py: Python, make: impl FnOnce() -> Result<Self, Error> + Send + 'static) -> PyResult<Self> {
        run(py, Settings::default(), |options, _| {
            let made = make()?;
            made.curve().field().choose_modulus(options).map(|()| made)
        })
    }

    fn made_at_once(py: Python, make: impl FnOnce() -> Result<Self, Error> + Send) -> PyResult<Self> {
        check_processor()?;
        py.detach(make).map_err(exception)
    }

    fn only_one_of(input: Input) -> Result<Self, Error> {
        let (is_single, mut curve) = (input.is_single(), None);
        if is_single {
            seacount::for_each(
                input,
                &Options::new(),
                |entry, _| Ok(entry.clone()),
                |row| {
                    curve = Some(Self { entry: row.result?, name: row.name });
                    Ok(())
                },
            )?;
        }
        curve.ok_or_else(|| Error::Input("there are several curves; seacount.read gives them all".into()))
    }
}

#[pymethods]
impl Curve {
    #[new]
    fn new(py: Python, parameters: Parameters) -> PyResult<Self> {
        let (is_instant, make) = (parameters.is_instant(), || parameters.recipe()?.curve().map(Self::from));
        if is_instant { Self::made_at_once(py, make) } else { Self::made_by_worker(py, make) }
    }

    #[staticmethod]
    fn named(py: Python, name: String) -> PyResult<Self> {
        Self::made_at_once(py, || Ok(Self { entry: Self::only_one_of(Input::named(&name)?)?.entry, name: Some(name) }))
    }

    #[staticmethod]
    fn parse(py: Python, content: &[u8], label: String, hex: bool, form: Option<&str>) -> PyResult<Self> {
        let (content, reading) = (content.to_vec(), reading(hex, form).map_err(exception)?);
        Self::made_by_worker(py, move || Self::only_one_of(Input::read(&content[..], &label, reading)?))
    }

    fn fields(&self) -> PyResult<Value> {
        fields(self.curve()).map_err(exception)
    }

    fn j(&self) -> Value {
        let (field, j) = (self.curve().field(), self.curve().j_invariant());
        if j < *field.p() { j.into() } else { Value::Text(field.element_text(&j)) }
    }

    fn json(&self) -> String {
        serde_json::json!(self.curve()).to_string()
    }

    fn equals(&self, other: &Self) -> bool {
        self.curve() == other.curve()
    }
}
