//! Files that are written whole or not at all, and that prove whose they are.
//!
//! A file is one line of JSON with the format's version, the job's fingerprint and the content, and a second
//! line with a checksum of the first. It is written under a temporary name, flushed, and renamed, so there are
//! no locks: whoever renames last wins, and every writer's content is right.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha3::Shake256;
use sha3::digest::ExtendableOutput;

use crate::error::{Error, Result, refuse};

/// The latest version that this release reads.
const FORMAT: u64 = 2;
const MANIFEST: &str = "job.json";
/// The names of the other files start with one of these.
const PREFIXES: [&str; 4] = ["prime-", "power-", "search-", "result."];
/// No file of ours is larger: a saved power at the largest field and level that can be counted.
const MAX_FILE_BYTES: u64 = 1 << 30;

/// Receives what the user should hear about a work directory.
pub type Notice<'a> = &'a (dyn Fn(String) + Sync);

/// The first 128 bits of SHAKE256, in hex.
pub fn digest(bytes: impl AsRef<[u8]>) -> String {
    let mut hash = [0; 16];
    Shake256::digest_xof(bytes, &mut hash);
    format!("{:032x}", u128::from_be_bytes(hash))
}

/// A curve as a long Weierstrass equation, in decimal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SavedCurve {
    pub p: String,
    /// The numbers of the coefficients.
    pub ainvs: [String; 5],
    /// Over an extension, the coefficients of its modulus, with the constant first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub modulus: Vec<String>,
}

/// What a directory is for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Manifest {
    Count(SavedCurve),
    /// The search as its options, and its seed if it has one.
    Search {
        arguments: String,
        seed: Option<String>,
    },
}

impl Manifest {
    fn fingerprint(&self) -> String {
        match self {
            Self::Count(SavedCurve { p, ainvs, modulus }) => {
                digest(format!("count {p} {}", [&ainvs[..], modulus].concat().join(" ")))
            }
            Self::Search { arguments, .. } => digest(format!("search {arguments}")),
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Envelope<T> {
    format: u64,
    job: String,
    content: T,
}

/// What was found under a name.
enum Reading {
    Missing,
    Damaged,
    /// Whole JSON that was never ours.
    Alien,
    Later(u64),
    Sound(Envelope<Value>),
}

fn failed(action: &str, path: &Path) -> impl FnOnce(io::Error) -> Error {
    let context = format!("cannot {action} {}", path.display());
    |source| Error::Io { context, source }
}

/// Repeats an operation whose handle has gone stale. On NFS that happens when a peer replaces or deletes the file.
fn unless_stale<T>(mut operation: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    const ATTEMPTS: u32 = 10;
    for attempt in 0..ATTEMPTS {
        match operation() {
            Err(error) if error.kind() == io::ErrorKind::StaleNetworkFileHandle => {
                std::thread::sleep(Duration::from_millis(1 << attempt));
            }
            outcome => return outcome,
        }
    }
    operation()
}

/// The bytes of a file. What cannot be a file of ours has none.
fn bytes_of(path: &Path) -> io::Result<Vec<u8>> {
    let metadata = fs::metadata(path)?;
    if metadata.is_file() && metadata.len() <= MAX_FILE_BYTES { fs::read(path) } else { Ok(Vec::new()) }
}

fn read(path: &Path) -> Result<Reading> {
    let bytes = match unless_stale(|| bytes_of(path)) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Reading::Missing),
        other => other.map_err(failed("read", path))?,
    };
    // A later format may be sealed in another way, so its version is honoured whatever follows it.
    let value = serde_json::Deserializer::from_slice(&bytes)
        .into_iter::<Value>()
        .next()
        .and_then(|value| value.ok())
        .unwrap_or_default();
    let mut lines = bytes.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_end);
    let (body, seal) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
    let is_sealed = seal == digest(body).as_bytes() && lines.all(<[u8]>::is_empty);
    Ok(match value["format"].as_u64() {
        Some(format) if format > FORMAT && (is_sealed || path.ends_with(MANIFEST)) => Reading::Later(format),
        None if (value.is_object() || value.is_array()) && value["job"].is_null() && seal.len() != 32 => Reading::Alien,
        _ => serde_json::from_value(value).ok().filter(|_| is_sealed).map_or(Reading::Damaged, Reading::Sound),
    })
}

pub struct Directory<'a> {
    pub(super) path: PathBuf,
    fingerprint: String,
    pub notice: Notice<'a>,
}

impl<'a> Directory<'a> {
    /// The manifest of a directory, if it has a sound one.
    pub fn manifest(path: &Path) -> Result<Option<Manifest>> {
        if path.exists() && !path.is_dir() {
            refuse!("{} is not a directory", path.display());
        }
        match read(&path.join(MANIFEST))? {
            Reading::Later(format) => {
                refuse!("{} has the later format {format}; this seacount reads up to format {FORMAT}", path.display())
            }
            Reading::Sound(envelope) => Ok(serde_json::from_value(envelope.content).ok()),
            Reading::Missing | Reading::Damaged => Ok(None),
            Reading::Alien => {
                refuse!("{} is not seacount's, so that directory cannot be used", path.join(MANIFEST).display())
            }
        }
    }

    /// The contents of the sound files that start with `prefix`, whatever job they belong to.
    pub fn peek<T: DeserializeOwned>(path: &Path, prefix: &str) -> Vec<T> {
        let names = Self::of_any_job(path).names(prefix).unwrap_or_default();
        let content = |name: String| match read(&path.join(name)) {
            Ok(Reading::Sound(envelope)) => serde_json::from_value(envelope.content).ok(),
            _ => None,
        };
        names.into_iter().filter_map(content).collect()
    }

    /// Whether there is any file of a job beside its manifest.
    pub fn holds_work(path: &Path) -> bool {
        Self::of_any_job(path).names("").is_ok_and(|names| !names.is_empty())
    }

    fn of_any_job(path: &Path) -> Self {
        Self { path: path.into(), fingerprint: String::new(), notice: &|_| {} }
    }

    /// A directory to read from. Nothing is checked or written.
    pub fn view(path: &Path, manifest: &Manifest, notice: Notice<'a>) -> Self {
        Self { path: path.into(), fingerprint: manifest.fingerprint(), notice }
    }

    /// Opens the directory of a job, and makes it if need be. One that belongs to another job or to a later
    /// format is refused before anything is written.
    pub fn open(path: &Path, manifest: &Manifest, notice: Notice<'a>) -> Result<Self> {
        let (directory, found) = (Self::view(path, manifest, notice), Self::manifest(path)?);
        match &found {
            Some(found) if found.fingerprint() == directory.fingerprint => return Ok(directory),
            Some(Manifest::Count(_)) => {
                refuse!("{} belongs to another curve, or to a count and not a search", path.display())
            }
            Some(Manifest::Search { arguments, .. }) => {
                refuse!("{} belongs to another job, the search {arguments}", path.display())
            }
            None => {}
        }
        // With no manifest to go by, the other files say whose directory this is.
        let (mut ours, mut foreign) = (0, 0);
        for name in if path.exists() { directory.names("")? } else { Vec::new() } {
            match read(&path.join(&name))? {
                Reading::Sound(envelope) if envelope.job == directory.fingerprint => ours += 1,
                Reading::Sound(_) | Reading::Later(_) | Reading::Alien => foreign += 1,
                _ => {}
            }
        }
        if foreign > ours {
            refuse!("{} holds the files of another curve, search or program", path.display());
        }
        fs::create_dir_all(path).map_err(failed("create", path))?;
        if matches!(read(&path.join(MANIFEST))?, Reading::Damaged) {
            directory.report(MANIFEST, "is damaged");
        }
        directory.save(MANIFEST, manifest)?;
        Ok(directory)
    }

    /// The names of our files that start with `prefix`, sorted.
    pub fn names(&self, prefix: &str) -> Result<Vec<String>> {
        let entries = unless_stale(|| fs::read_dir(&self.path)?.collect::<io::Result<Vec<_>>>())
            .map_err(failed("list", &self.path))?;
        let is_ours = |name: &String| {
            name.starts_with(prefix)
                && name.ends_with(".json")
                && PREFIXES
                    .iter()
                    .filter_map(|known| name.strip_prefix(known))
                    .any(|rest| rest == "json" || rest.starts_with(|c: char| c.is_ascii_digit()))
        };
        let mut names: Vec<String> =
            entries.iter().filter_map(|entry| entry.file_name().into_string().ok()).filter(is_ours).collect();
        names.sort();
        Ok(names)
    }

    /// Tells the user that a file cannot be used.
    pub fn report(&self, name: &str, fault: &str) {
        (self.notice)(format!(
            "{} {fault}; that piece alone is lost, and is redone if it is needed",
            self.path.join(name).display()
        ));
    }

    /// The content of a file, if it is there, sound, ours and accepted by `check`.
    pub fn load<T: DeserializeOwned, U>(&self, name: &str, check: impl FnOnce(T) -> Option<U>) -> Result<Option<U>> {
        let fault = match read(&self.path.join(name))? {
            Reading::Missing => return Ok(None),
            Reading::Later(format) => refuse!("{} has the later format {format}", self.path.join(name).display()),
            Reading::Damaged | Reading::Alien => "is damaged",
            Reading::Sound(envelope) if envelope.job != self.fingerprint => "belongs to another curve or search",
            Reading::Sound(envelope) => match serde_json::from_value(envelope.content).ok().and_then(check) {
                Some(content) => return Ok(Some(content)),
                None => "is damaged: its content cannot be right",
            },
        };
        self.report(name, fault);
        Ok(None)
    }

    /// The content of a file that is sound and ours, with no word on any other.
    pub fn glance<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        match read(&self.path.join(name)) {
            Ok(Reading::Sound(envelope)) if envelope.job == self.fingerprint => {
                serde_json::from_value(envelope.content).ok()
            }
            _ => None,
        }
    }

    /// Saves a content that is as format 1 has it.
    pub fn save(&self, name: &str, content: &impl Serialize) -> Result<()> {
        self.save_in_format(1, name, content)
    }

    /// A file names the first format that has its content, so that every program that knows the content can read it.
    pub fn save_in_format(&self, format: u64, name: &str, content: &impl Serialize) -> Result<()> {
        let target = self.path.join(name);
        let write = || {
            let body = serde_json::to_string(&Envelope { format, job: self.fingerprint.clone(), content })?;
            // An ordinary file, unlike the library's default, can be read by the other users of a cluster.
            let create = |path: &Path| File::create_new(path);
            let mut file = tempfile::Builder::new().prefix(".writing-").make_in(&self.path, create)?;
            file.write_all(format!("{body}\n{}\n", digest(&body)).as_bytes())?;
            file.as_file().sync_all()?;
            file.persist(&target)?;
            // Some file systems cannot flush a directory. The rename is atomic without it.
            let _ = File::open(&self.path).and_then(|directory| directory.sync_all());
            Ok(())
        };
        unless_stale(write).map_err(failed("save", &target))
    }

    /// Deletes a file that is of no more use. If that fails, it only takes up room.
    pub fn discard(&self, name: &str) {
        let _ = fs::remove_file(self.path.join(name));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stale_handle_is_tried_again_and_other_faults_are_not() {
        let after_faults = |fault: i32, mut faults: u32| {
            unless_stale(|| {
                faults = faults.wrapping_sub(1);
                if faults == u32::MAX { Ok(7) } else { Err(io::Error::from_raw_os_error(fault)) }
            })
        };
        assert_eq!(after_faults(libc::ESTALE, 3).unwrap(), 7);
        assert!(after_faults(libc::EIO, 1).is_err() && after_faults(libc::ESTALE, 1000).is_err());
    }
}
