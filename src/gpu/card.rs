//! Finding the card, once for a process.
#![allow(unsafe_code)]

use std::path::PathBuf;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, OnceLock};

use cubecl::config::cache::CacheConfig;
use cubecl::config::memory::PersistentMemory;
use cubecl::config::{CubeClRuntimeConfig, RuntimeConfig};
use cubecl::cuda::{CudaDevice, CudaRuntime, install};
use cubecl::prelude::*;
use cudarc::driver::result::{self as driver, DriverError};
use cudarc::driver::sys;
use sha1::{Digest, Sha1};

use super::budget::Budget;
use super::kernels::{self, tensor};
use super::stream::Client;
use crate::runtime::parallel::lock;

/// The share of the free memory that is used. The driver's own pool and the kernels need the rest.
const USED_SHARE: f64 = 0.85;

pub struct Card {
    pub(super) client: Client,
    name: String,
    pub(super) budget: Mutex<Budget>,
}

/// Where compiled kernels are kept. CubeCL's own key omits their code, the kind of card and the compiler.
fn cache_folder(card: &str) -> Option<PathBuf> {
    let (mut major, mut minor) = (0, 0);
    // SAFETY: the library is there, and writes two integers.
    unsafe { cudarc::nvrtc::sys::nvrtcVersion(&mut major, &mut minor) };
    let card = format!("{card} {major}.{minor}");
    let home =
        std::env::var_os("XDG_CACHE_HOME").map(PathBuf::from).or_else(|| Some(std::env::home_dir()?.join(".cache")));
    let hash = kernels::SOURCES.iter().fold(Sha1::new_with_prefix(card), Sha1::chain_update).finalize();
    let folder = home?.join(format!("seacount/kernels/{hash:x}"));
    std::fs::create_dir_all(&folder).and_then(|()| tempfile::tempfile_in(&folder)).ok()?;
    Some(folder)
}

/// Keeps CubeCL from reading settings in the current directory. A program that uses it too keeps its own.
fn configure(cache: Option<PathBuf>) {
    let mut config = CubeClRuntimeConfig::default();
    config.compilation.cache = cache.map(CacheConfig::File);
    // Otherwise each stream takes pages of gigabytes.
    config.memory.persistent_memory = PersistentMemory::Enforced;
    CubeClRuntimeConfig::storage().lock().get_or_insert(config.into());
}

/// The name and the free memory of the first card.
fn prepare_driver() -> Result<(String, usize), DriverError> {
    driver::init()?;
    let (device, mut all) = (driver::device::get(0)?, u64::MAX);
    // SAFETY: the driver has just given the device and then the context and the pool, and the threshold is a u64.
    unsafe {
        // Threads that wait for the card must leave their cores to the one that feeds it.
        sys::cuDevicePrimaryCtxSetFlags_v2(device, sys::CUctx_flags::CU_CTX_SCHED_YIELD as u32).result()?;
        driver::ctx::set_current(driver::primary_ctx::retain(device)?)?;
        let threshold = sys::CUmemPool_attribute::CU_MEMPOOL_ATTR_RELEASE_THRESHOLD;
        driver::mem_pool::set_attribute(
            driver::device::get_default_mem_pool(device)?,
            threshold,
            (&raw mut all).cast(),
        )?;
    }
    Ok((driver::device::get_name(device)?, driver::mem_get_info()?.0))
}

impl Card {
    /// The first card that the driver shows, or why there is none to use.
    pub fn open() -> Result<&'static Self, String> {
        static OWNER: AtomicU32 = AtomicU32::new(0);
        static CARD: OnceLock<Result<Card, String>> = OnceLock::new();
        let own = std::process::id();
        let is_child = OWNER.compare_exchange(0, own, Ordering::Relaxed, Ordering::Relaxed).is_err_and(|id| id != own);
        if is_child && !CARD.get().is_some_and(Result::is_err) {
            return Err(
                "this process was forked from one that had opened the GPU, and CUDA does not survive a fork".into()
            );
        }
        CARD.get_or_init(Self::with_cuda).as_ref().map_err(String::clone)
    }

    fn with_cuda() -> Result<Self, String> {
        // SAFETY: this loads NVIDIA's own library, if it is there.
        if !unsafe { sys::is_culib_present() } {
            return Err("there is no NVIDIA driver (libcuda)".into());
        }
        let (name, free) =
            prepare_driver().map_err(|error| format!("the NVIDIA driver gives no card: {:?}", error.0))?;
        // SAFETY: the same. Without this library CubeCL would skip every kernel in silence.
        if !unsafe { cudarc::nvrtc::sys::is_culib_present() } {
            let remedy = "install the CUDA toolkit, or name its lib folder in LD_LIBRARY_PATH";
            return Err(format!("CUDA's compiler library (libnvrtc) is missing; {remedy}"));
        }
        if !install::cuda_path().is_some_and(|path| path.join("include/cuda_runtime.h").exists()) {
            return Err("CUDA's headers are missing; install the CUDA toolkit, or name its folder in CUDA_PATH".into());
        }
        configure(cache_folder(&name));
        let client = std::panic::catch_unwind(|| CudaRuntime::client(&CudaDevice::default()))
            .map_err(|_| format!("the {name} could not be started"))?;
        if !client.features().copy_async || client.properties().hardware.max_shared_memory_size < tensor::SHARED_BYTES {
            return Err(format!("the {name} is too old: seacount needs compute capability 8.0 or more"));
        }
        Ok(Self { client: Client::Cuda(client), name, budget: Budget::new((free as f64 * USED_SHARE) as usize).into() })
    }

    /// The device that Vulkan offers, which may be a program.
    #[cfg(all(test, feature = "gpu-vulkan"))]
    fn with_vulkan() -> Self {
        configure(None);
        let client = Client::Vulkan(cubecl::wgpu::WgpuRuntime::client(&Default::default()));
        Self { client, name: "Vulkan device".into(), budget: Budget::new(1 << 31).into() }
    }

    /// The real card if `SEACOUNT_TEST_CARD` is set, and otherwise Vulkan's device, with at most so much memory.
    #[cfg(all(test, feature = "gpu-vulkan"))]
    pub fn for_tests(budget: usize) -> &'static Self {
        static VULKAN: OnceLock<Card> = OnceLock::new();
        let card = match std::env::var_os("SEACOUNT_TEST_CARD") {
            Some(_) => Self::open().unwrap(),
            None => VULKAN.get_or_init(Self::with_vulkan),
        };
        let (client, name) = (card.client.clone(), card.name.clone());
        Box::leak(Box::new(Self { client, name, budget: Budget::new(budget.min(card.budget())).into() }))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The bytes that all threads together may take.
    pub fn budget(&self) -> usize {
        lock(&self.budget).limit
    }

    pub(super) fn free_bytes(&self) -> usize {
        lock(&self.budget).free()
    }

    /// Lets other programs have the memory that is not in use.
    pub(super) fn give_back_memory(&self) {
        if matches!(self.client, Client::Cuda(_)) {
            // SAFETY: the driver is started, and has just given the device and its pool.
            let trim = |device| unsafe { driver::mem_pool::trim_to(driver::device::get_default_mem_pool(device)?, 0) };
            driver::device::get(0).and_then(trim).ok();
        }
    }
}
