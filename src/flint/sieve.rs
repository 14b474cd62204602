//! The quadratic sieve, from FLINT's steps.
//!
//! FLINT's own `qsieve_factor` keeps its relations under a name in /tmp, and aborts if a write fails. Here they go to a
//! file that has no name, so that it ends with the process, and every write is checked before FLINT reads it back.

use std::ffi::CString;
use std::fs::File;
use std::io::{self, Seek};
use std::mem::MaybeUninit;
use std::os::fd::AsRawFd;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering};

use flint3_sys as sys;
use rug::Integer;
use rug::integer::Order;

use super::integers::Integers;

const MAX_THREADS: usize = 256;
/// FLINT's `BLOCK_SIZE`. The primes above it are sieved in another way.
const BLOCK: i32 = 4 << 16;
/// Beyond its interval, each thread's row has a word and a cache line.
const ROW_PADDING: usize = 8 + 64;
/// The factor bases to try, each larger than the last. The first nearly always serves.
const ROUNDS: i64 = 24;
/// Lanczos's method fails now and then on its random start.
const LANCZOS_TRIES: usize = 64;

/// Makes an empty file for the relations.
type Store = fn() -> io::Result<File>;

/// The directory that `TMPDIR` names, and if that has no room, memory.
const STORES: &[Store] = &[
    tempfile::tempfile,
    #[cfg(target_os = "linux")]
    in_memory,
];

#[cfg(target_os = "linux")]
fn in_memory() -> io::Result<File> {
    // SAFETY: the name is a C string, and a descriptor that the call gives belongs to nothing else.
    match unsafe { libc::memfd_create(c"relations".as_ptr(), libc::MFD_CLOEXEC) } {
        -1 => Err(io::Error::last_os_error()),
        // SAFETY: as above.
        descriptor => Ok(unsafe { std::os::fd::FromRawFd::from_raw_fd(descriptor) }),
    }
}

fn succeeded(is_done: bool) -> io::Result<()> {
    if is_done { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// One run with one factor base. The state is boxed because it holds a mutex, and what it does not yet own is null.
struct Sieve<'a> {
    n: &'a Integer,
    state: Box<sys::qs_s>,
    relations: File,
}

impl<'a> Sieve<'a> {
    fn new(n: &'a Integer, relations: File) -> io::Result<Self> {
        // FLINT opens the file again by its name.
        let name = CString::new(format!("/dev/fd/{}", relations.as_raw_fd()))?;
        let (mut state, len) = (Box::<sys::qs_s>::default(), name.as_bytes_with_nul().len());
        // SAFETY: the state is zeroed and stays in place. Its name is FLINT's block, and is given room for ours.
        unsafe {
            sys::qsieve_init(&mut *state, Integers::of(n).as_ptr());
            libc::pthread_mutex_init(&mut state.mutex, std::ptr::null());
            state.num_handles = sys::flint_request_threads(&mut state.handles, sys::flint_get_num_threads().into());
            state.fname = sys::flint_realloc(state.fname.cast(), len).cast();
            state.fname.copy_from_nonoverlapping(name.as_ptr(), len);
            state.siqs = libc::fopen(name.as_ptr(), c"ab".as_ptr()).cast();
        }
        let sieve = Self { n, state, relations };
        succeeded(!sieve.state.siqs.is_null()).map(|()| sieve)
    }

    /// Chooses the multiplier and the factor base, unless a prime of n turns up on the way.
    fn choose_base(&mut self) -> Option<u64> {
        let state = &mut *self.state;
        // SAFETY: each step has what the one before it sets, and the base has `num_primes` entries once it is made.
        unsafe {
            let mut prime = sys::qsieve_knuth_schroeppel(state);
            if prime == 0 {
                sys::fmpz_mul_ui(state.kn.as_mut_ptr(), state.n.as_ptr(), state.k);
                state.bits = sys::fmpz_bits(state.kn.as_ptr());
                prime = sys::qsieve_primes_init(state);
            }
            if prime != 0 {
                return Some(prime);
            }
            let base = std::slice::from_raw_parts(state.factor_base, state.num_primes as usize);
            state.second_prime = base.iter().take_while(|prime| prime.p <= BLOCK).count() as i64;
            sys::qsieve_linalg_init(state);
        }
        None
    }

    /// Whether the full relations and the cycles of partial ones should be a tenth more than the primes.
    fn has_enough(&self) -> bool {
        let sys::qs_s { full_relation, edges, components, vertices, num_primes, ks_primes, extra_rels, .. } =
            *self.state;
        full_relation + edges + components - vertices >= num_primes * 11 / 10 + ks_primes as i64 + extra_rels
    }

    /// Closes the file, and says whether all that was written is in it.
    fn close(&mut self) -> io::Result<()> {
        let stream = std::mem::take(&mut self.state.siqs).cast::<libc::FILE>();
        // SAFETY: a stream that is not null is open, and the state no longer has it.
        succeeded(stream.is_null() || unsafe { libc::ferror(stream) | libc::fclose(stream) } == 0)
    }

    /// A divisor, or nothing if this factor base does not serve.
    fn run(&mut self) -> io::Result<Option<Integer>> {
        if let Some(prime) = self.choose_base() {
            return Ok(Some(prime.into()));
        }
        let (row, threads) = (self.state.sieve_size as usize + ROW_PADDING, self.state.num_handles as usize + 1);
        let mut rows = vec![0u64; (row * threads).div_ceil(8)];
        // SAFETY: the base is chosen.
        let mut has_polynomials = unsafe { sys::qsieve_init_A(&mut *self.state) } != 0;
        while has_polynomials {
            // SAFETY: there is a leading coefficient, a row for each thread, and an open stream.
            succeeded(unsafe {
                sys::qsieve_collect_relations(&mut *self.state, rows.as_mut_ptr().cast());
                libc::ferror(self.state.siqs.cast()) == 0
            })?;
            if self.has_enough() {
                self.close()?;
                // Outside Linux, a file that is opened by its descriptor shares that one's position.
                self.relations.rewind()?;
                // SAFETY: the file holds whole relations. If they are too few, FLINT opens the stream again.
                match unsafe { sys::qsieve_process_relation(&mut *self.state) } {
                    0 => {}
                    1 => return Ok(self.solve()),
                    _ => return Ok(self.proper_divisor(self.state.small_factor.into())),
                }
            }
            // SAFETY: the last coefficient was found.
            has_polynomials = unsafe { sys::qsieve_next_A(&mut *self.state) } != 0;
        }
        Ok(None)
    }

    fn proper_divisor(&self, multiple: Integer) -> Option<Integer> {
        Some(multiple.gcd(self.n)).filter(|divisor| *divisor != 1 && divisor != self.n)
    }

    /// Each dependence among the relations gives X² ≡ Y², and half of those split n.
    fn solve(&mut self) -> Option<Integer> {
        let state = &mut *self.state;
        state.num_primes += state.ks_primes as i64;
        let (mut rows, mut columns, matrix) = (state.num_primes, state.num_primes + state.extra_rels, state.matrix);
        let (mut random, mut roots, width) = (MaybeUninit::zeroed(), Integers::zeros(2), self.n.as_limbs().len() + 1);
        let mut differences = Vec::new();
        // SAFETY: the matrix has that many rows and columns. The generator owns no memory. A result of Lanczos's method
        // is a block of FLINT's with a word for each column, and X and Y are reduced mod kn, which fits the width.
        unsafe {
            sys::reduce_matrix(state, &mut rows, &mut columns, matrix);
            sys::flint_rand_init(random.as_mut_ptr());
            let mut tries =
                (0..LANCZOS_TRIES).map(|_| sys::block_lanczos(random.as_mut_ptr(), rows, 0, columns, matrix));
            let kernel = tries.find(|kernel| !kernel.is_null())?;
            let found = std::slice::from_raw_parts(kernel, columns as usize).iter().fold(0, |found, word| found | word);
            let mut modulus = Integers::of(&Integer::from(self.n * state.k));
            for place in (0..64).filter(|place| found >> place & 1 == 1) {
                let (x, mut limbs) = (roots.as_mut_ptr(), vec![0; 2 * width]);
                sys::qsieve_square_root(x, x.add(1), state, kernel, columns, place, modulus.as_mut_ptr());
                [x, x.add(1)].into_iter().for_each(|root| sys::fmpz_mod(root, root, modulus.as_ptr()));
                roots.write_limbs(&mut limbs, width);
                let [x, y] = [&limbs[..width], &limbs[width..]].map(|limbs| Integer::from_digits(limbs, Order::Lsf));
                differences.push(x - y);
            }
            sys::flint_free(kernel.cast());
        }
        differences.into_iter().filter_map(|difference| self.proper_divisor(difference)).min()
    }
}

impl Drop for Sieve<'_> {
    fn drop(&mut self) {
        // The relations are of no more use, whether they were written or not.
        let _ = self.close();
        let state = &mut *self.state;
        // SAFETY: only the polynomials' clearing needs its part to have been made, and nothing uses the state again.
        unsafe {
            if !state.poly.is_null() {
                sys::qsieve_poly_clear(state);
            }
            sys::qsieve_linalg_clear(state);
            sys::flint_give_back_threads(state.handles, state.num_handles);
            libc::pthread_mutex_destroy(&mut state.mutex);
            sys::qsieve_clear(state);
        }
    }
}

fn sieve_in(n: &Integer, store: Store) -> io::Result<Option<Integer>> {
    let mut failed_range = (0, 0);
    for round in 0..ROUNDS {
        let mut sieve = Sieve::new(n, store()?)?;
        sieve.state.fb_primes += round * (sieve.state.fb_primes / 10).max(100);
        // FLINT then takes the factors of its leading coefficients from other primes.
        (sieve.state.low, sieve.state.high) = failed_range;
        if let Some(divisor) = sieve.run()? {
            return Ok(Some(divisor));
        }
        failed_range = (sieve.state.low, sieve.state.high);
    }
    Ok(None)
}

fn divisor_in(n: &Integer, threads: usize, stores: &[Store]) -> Option<Integer> {
    static SIEVE: Mutex<()> = Mutex::new(());
    /// The process that holds that lock, or 0. In the child of a fork, it would never be released.
    static HOLDER: AtomicU32 = AtomicU32::new(0);
    assert!(n.significant_bits() > 64);
    [0, std::process::id()].contains(&HOLDER.load(Ordering::SeqCst)).then_some(())?;
    let _alone = SIEVE.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    HOLDER.store(std::process::id(), Ordering::SeqCst);
    // SAFETY: nothing else uses FLINT's threads, and the lock keeps this call alone.
    let set_threads = |count: usize| unsafe { sys::flint_set_num_threads(count as _) };
    set_threads(threads.clamp(1, MAX_THREADS));
    let divisor = stores.iter().find_map(|&store| sieve_in(n, store).ok()).flatten();
    set_threads(1);
    HOLDER.store(0, Ordering::SeqCst);
    divisor
}

/// A proper divisor of a composite of more than a word that is no perfect power, however long it takes. There is none
/// if the relations can be kept nowhere.
pub fn divisor(n: &Integer, threads: usize) -> Option<Integer> {
    divisor_in(n, threads, STORES)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::Rng;

    #[test]
    fn products_of_known_primes_are_split() {
        let mut rng = Rng::new(5);
        for bits in (66..130).chain([150, 165]) {
            let (p, q, r) = (rng.prime(bits / 2), rng.prime(bits - bits / 2), rng.prime(17));
            for n in [p.clone() * &q, p * q * r.square()] {
                let divisor = divisor(&n, 1 + bits as usize % 2).unwrap();
                assert!(n.is_divisible(&divisor) && divisor > 1 && divisor < n, "{n}");
            }
        }
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_full_or_missing_directory_is_survived() {
        // Morrison and Brillhart.
        let (n, factor) = ((Integer::from(1) << 128u32) + 1u32, Integer::from(59_649_589_127_497_217u64));
        let full: Store = || File::options().write(true).open("/dev/full");
        let missing: Store = || tempfile::tempfile_in("/no/such/directory");
        assert_eq!(divisor_in(&n, 1, &[full, missing]), None);
        assert_eq!(divisor_in(&n, 2, &[full, missing, in_memory]), Some(factor));
    }
}
