//! One ordered queue of work on the card, with its memory, and the faults that end it.
#![allow(unsafe_code)]

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use bytemuck::Pod;
use cubecl::bytes::Bytes;
use cubecl::cuda::CudaRuntime;
use cubecl::prelude::*;
use cubecl::server::{Handle, ServerError};
use cubecl::stream_id::StreamId;

use super::Card;
use super::budget::{Answer, Role};
use crate::runtime::Stop;
use crate::runtime::parallel::lock;

/// One thread launches for all streams, and would block on a stream with about 1000 launches waiting.
const MAX_WAITING: usize = 600;
/// CubeCL reads into pinned pages of 16 times this size, which it keeps.
const READ_BYTES: usize = 4 << 20;
/// A stream keeps up to this part of the budget for its next buffers.
const SPARE_PARTS: usize = 48;

/// Why work on the card was abandoned.
pub(super) enum Fault {
    OutOfMemory,
    Broken(String),
}

/// Abandons the work, and the card with it.
pub fn fail(reason: &str) -> ! {
    resume_unwind(Box::new(Fault::Broken(reason.into())))
}

#[derive(Clone)]
pub(super) enum Client {
    Cuda(ComputeClient<CudaRuntime>),
    #[cfg(all(test, feature = "gpu-vulkan"))]
    Vulkan(ComputeClient<cubecl::wgpu::WgpuRuntime>),
}

/// Evaluates an expression with `$name` bound to the client of whichever runtime.
macro_rules! with_client {
    ($client:expr, |$name:ident| $body:expr) => {
        match $client {
            $crate::gpu::stream::Client::Cuda($name) => $body,
            #[cfg(all(test, feature = "gpu-vulkan"))]
            $crate::gpu::stream::Client::Vulkan($name) => $body,
        }
    };
}

/// Launches a kernel on a grid of cubes of some units, with no checks of bounds. That is unsafe.
macro_rules! launch {
    ($stream:expr, $kernel:ident, $cubes:expr, $units:expr, $($argument:expr),* $(,)?) => {{
        let ([x, y, z], [columns, rows]): ([usize; 3], [usize; 2]) = ($cubes, $units);
        let cubes = cubecl::CubeCount::Static(x as u32, y as u32, z as u32);
        let units = cubecl::CubeDim::new_2d(columns as u32, rows as u32);
        let _turn = $stream.take_turn();
        with_client!($stream.client(), |client| $kernel::launch_unchecked(client, cubes, units, $($argument),*))
    }};
}

#[derive(Default)]
struct Spare {
    handles: HashMap<usize, Vec<Handle>>,
    bytes: usize,
}

pub(super) struct Stream {
    pub card: &'static Card,
    client: Client,
    number: u64,
    /// Nothing for a stream that only holds tables.
    stop: Option<Stop>,
    spare: Mutex<Spare>,
    waiting: AtomicUsize,
}

/// Memory on the card. It serves its own stream again when it is dropped, which is safe because that is ordered.
pub(super) struct Buffer {
    handle: Handle,
    stream: Arc<Stream>,
}

impl Buffer {
    /// As an array of elements of so many bytes.
    pub fn array<R: Runtime>(&self, element: usize) -> ArrayArg<R> {
        // SAFETY: the length is that of the memory.
        unsafe { ArrayArg::from_raw_parts(self.handle.clone(), self.handle.size() as usize / element) }
    }

    pub fn words<R: Runtime>(&self) -> ArrayArg<R> {
        self.array(4)
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        let (size, mut spare) = (self.handle.size() as usize, lock(&self.stream.spare));
        spare.handles.entry(size).or_default().push(self.handle.clone());
        spare.bytes += size;
    }
}

/// Sizes are rounded up by at most an eighth, so that buffers can serve again.
fn size_class(bytes: usize) -> usize {
    bytes.max(1).next_multiple_of((bytes.next_power_of_two() / 16).max(512))
}

/// CubeCL panics where the driver fails, and otherwise reports with a backtrace and a kernel's whole source.
fn checked<T>(call: impl FnOnce() -> Result<T, ServerError>) -> T {
    match catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(value)) => value,
        Ok(Err(error)) => fail(&Vec::from_iter(error.to_string().split_whitespace().take(60)).join(" ")),
        Err(_) => fail("the driver failed"),
    }
}

impl Stream {
    pub fn open(card: &'static Card, stop: Option<&Stop>) -> Arc<Self> {
        let value = lock(&card.budget).open(if stop.is_some() { Role::Working } else { Role::Tables });
        let mut client = card.client.clone();
        // SAFETY: a stream only orders the work, and all work on a buffer that is written goes through its own.
        with_client!(&mut client, |client| unsafe { client.set_stream(StreamId { value }) });
        Arc::new(Self { card, client, number: value, stop: stop.cloned(), spare: Mutex::default(), waiting: 0.into() })
    }

    pub fn client(&self) -> &Client {
        &self.client
    }

    pub fn widest_addresses(&self) -> AddressType {
        if matches!(self.client, Client::Cuda(_)) { AddressType::U64 } else { AddressType::U32 }
    }

    /// The right to launch. A thread that finds CubeCL's queue full spins, which starves the thread that empties it, so
    /// all but one sleep here instead.
    pub fn take_turn(&self) -> MutexGuard<'static, ()> {
        static TURN: Mutex<()> = Mutex::new(());
        if self.waiting.fetch_add(1, Ordering::Relaxed) >= MAX_WAITING {
            self.wait();
        }
        lock(&TURN)
    }

    /// Waits until all work so far is done.
    pub fn wait(&self) {
        self.waiting.store(0, Ordering::Relaxed);
        checked(|| with_client!(&self.client, |client| cubecl::future::block_on(client.sync())));
    }

    /// Frees the buffers that wait to serve again.
    pub fn free_spare(&self) {
        let Spare { handles, bytes } = std::mem::take(&mut *lock(&self.spare));
        drop(handles);
        if bytes > 0 {
            with_client!(&self.client, |client| client.memory_cleanup());
            lock(&self.card.budget).release(self.number, bytes);
        }
    }

    /// Takes from the budget, and waits for that if need be.
    fn claim(&self, size: usize) {
        loop {
            let answer = lock(&self.card.budget).claim(self.number, size);
            match answer {
                Answer::Granted => return,
                Answer::Wait if self.stop.as_ref().is_some_and(|stop| stop.check().is_ok()) => {
                    self.free_spare();
                    std::thread::sleep(Duration::from_millis(20));
                }
                _ => resume_unwind(Box::new(Fault::OutOfMemory)),
            }
        }
    }

    /// A buffer on new memory. If the driver has none, CubeCL tells only by skipping every kernel that names it.
    fn confirmed(self: &Arc<Self>, handle: Handle) -> Buffer {
        let exists = || with_client!(&self.client, |client| client.get_resource(handle.clone()).is_ok());
        if !catch_unwind(AssertUnwindSafe(exists)).unwrap_or(false) {
            lock(&self.card.budget).shrink(self.number, handle.size() as usize);
            resume_unwind(Box::new(Fault::OutOfMemory));
        }
        Buffer { handle, stream: self.clone() }
    }

    /// A spare buffer of this size, or else the right to make one.
    fn reserve(&self, size: usize) -> Option<Handle> {
        let mut spare = lock(&self.spare);
        if let Some(handle) = spare.handles.get_mut(&size).and_then(Vec::pop) {
            spare.bytes -= size;
            return Some(handle);
        }
        let is_hoarding = spare.bytes > self.card.budget() / SPARE_PARTS;
        drop(spare);
        if is_hoarding {
            self.free_spare();
        }
        self.claim(size);
        None
    }

    /// Room for so many words of 32 bits, which hold anything.
    pub fn empty(self: &Arc<Self>, words: usize) -> Buffer {
        if words > u32::MAX as usize {
            resume_unwind(Box::new(Fault::OutOfMemory));
        }
        let size = size_class(4 * words);
        match self.reserve(size) {
            Some(handle) => Buffer { handle, stream: self.clone() },
            None => self.confirmed(with_client!(&self.client, |client| client.empty(size))),
        }
    }

    pub fn write<T: Pod + Send + Sync>(self: &Arc<Self>, mut data: Vec<T>) -> Buffer {
        let size = size_class(size_of_val(&data[..]));
        data.resize(size / size_of::<T>(), T::zeroed());
        // CubeCL writes only to new buffers, for which it takes any that is free and of the size.
        let is_new = self.reserve(size).is_none();
        // The copy would keep the launching thread waiting for this stream.
        if self.waiting.load(Ordering::Relaxed) > 8 {
            self.wait();
        }
        let handle = with_client!(&self.client, |client| client.create(Bytes::from_elems(data)));
        let buffer = if is_new { self.confirmed(handle) } else { Buffer { handle, stream: self.clone() } };
        // Nothing is ever read on the stream of the tables, and only that would show its errors.
        if self.stop.is_none() {
            self.wait();
        }
        buffer
    }

    /// The first `len` elements, when all work so far is done.
    pub fn read<T: Pod>(&self, buffer: &Buffer, len: usize) -> Vec<T> {
        self.waiting.store(0, Ordering::Relaxed);
        let mut data = vec![T::zeroed(); len];
        for (index, part) in bytemuck::cast_slice_mut::<T, u8>(&mut data).chunks_mut(READ_BYTES).enumerate() {
            let start = (index * READ_BYTES) as u64;
            let after = buffer.handle.size() - start - part.len() as u64;
            let handle = buffer.handle.clone().offset_start(start).offset_end(after);
            part.copy_from_slice(&checked(|| with_client!(&self.client, |client| client.read_one(handle))));
        }
        data
    }
}

impl Drop for Stream {
    fn drop(&mut self) {
        self.free_spare();
        // That is only queued. After a fault it may fail, and then there is nothing more to do.
        catch_unwind(AssertUnwindSafe(|| self.wait())).ok();
        lock(&self.card.budget).close(self.number);
    }
}
