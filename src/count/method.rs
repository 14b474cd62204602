//! The ways of counting, by the names that results give them.

/// How a trace was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    Direct,
    Supersingular,
    ComplexMultiplication,
    BabyGiant,
    Sea,
    Subfield,
    Lift,
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::Direct => "direct",
            Self::Supersingular => "supersingular",
            Self::ComplexMultiplication => "cm",
            Self::BabyGiant => "bsgs",
            Self::Sea => "sea",
            Self::Subfield => "subfield",
            Self::Lift => "lift",
        }
    }
}

/// The trace of Frobenius, and how it was found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    pub value: rug::Integer,
    pub method: Method,
}
