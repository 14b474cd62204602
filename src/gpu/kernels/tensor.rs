//! The product of `bytes` on the tensor cores of an NVIDIA card, from Ampere on.
//!
//! A cube has four warps. Each takes 16 word rows, which are four tiles of 16 byte rows, and eight tiles of 8 coefficients.
//! So the four bytes of a word end up in one unit. Both matrices pass through shared memory in slabs 128 bytes deep, which
//! are copied two slabs ahead. Piece i of row r of a slab lies at i xor r mod 8, which keeps the banks apart.

use cubecl::cmma::{MatrixIdent, MmaDefinition};
use cubecl::ir::{ManagedVariable, Scope};
use cubecl::prelude::barrier::{Barrier, copy_async};
use cubecl::prelude::*;

use super::bytes::{COLUMNS, DEPTH, Inputs, Outputs, ROWS, Row, TO_RESIDUES, TO_SECOND_BASE, TO_WORDS};

pub const UNITS: usize = 128;
const SLABS: usize = 3;
/// The pieces of one matrix in a slab.
const HALF: usize = 128 * 8;
pub const SHARED_BYTES: usize = SLABS * 2 * HALF * 16 + 128;

/// 16 bytes. The instruction that loads fragments knows only numbers of 16 bits.
pub type Piece = Vector<u16, Const<8>>;
type Fragment = Array<Vector<i8, Const<4>>>;
type Sums = Array<Vector<i32, Const<2>>>;

/// Registers, seen as bytes. A conversion in CubeCL would move every byte on its own.
fn as_fragment<T: CubePrimitive>(_: &Array<T>) -> Fragment {
    unreachable!("only its expansion is called")
}

mod as_fragment {
    use super::*;

    pub fn expand<T: CubePrimitive>(scope: &mut Scope, registers: NativeExpand<Array<T>>) -> NativeExpand<Fragment> {
        let mut variable = *registers.expand;
        variable.ty = Vector::<i8, Const<4>>::as_type(scope);
        ManagedVariable::Plain(variable).into()
    }
}

/// Begins the copy of one slab of the 128 rows of a matrix from `first_row` on.
#[cube]
fn request(
    matrix: &Array<Piece>,
    first_row: usize,
    depth: usize,
    slab: usize,
    shared: &mut SharedMemory<Piece>,
    start: usize,
) {
    let row = UNIT_POS as usize / 8;
    let piece = UNIT_POS as usize % 8;
    #[unroll]
    for round in 0..8usize {
        let from = (first_row + row + 16 * round) * (depth / 4) + 8 * slab + piece;
        let to = start + 8 * (row + 16 * round) + (piece ^ (row % 8));
        copy_async(&matrix.slice(from, from + 1), &mut shared.slice_mut(to, to + 1), 8u32);
    }
}

/// Adds the products of the slab that begins at `start` to a warp's sums.
#[cube]
fn multiply(shared: &SharedMemory<Piece>, start: usize, sums: &mut Sequence<Sums>) {
    let mma = MmaDefinition::<i8, i8, i32>::new(16usize, 8usize, 32usize);
    let lane = UNIT_POS as usize % 32;
    let warp = UNIT_POS as usize / 32;
    // Each load takes four 8 × 16 bytes, and each lane names one of their rows.
    let matrix_row = start + 8 * (warp % 2 * 64 + lane % 16);
    let bytes_row = start + HALF + 8 * (warp / 2 * 64 + lane / 16 * 8 + lane % 8);
    #[unroll]
    for step in 0..4usize {
        let mut columns = Sequence::<Array<u32>>::new();
        #[unroll]
        for pair in 0..4usize {
            let from = bytes_row + 128 * pair + ((2 * step + lane / 8 % 2) ^ (lane % 8));
            let loaded =
                mma.load_matrix::<Piece, Const<2>>(&shared.slice(from, from + 1), MatrixIdent::B, 4usize, false);
            #[unroll]
            for tile in 0..2usize {
                let mut registers = Array::<u32>::new(2usize);
                registers[0] = u32::reinterpret(loaded[2 * tile]);
                registers[1] = u32::reinterpret(loaded[2 * tile + 1]);
                columns.push(registers);
            }
        }
        #[unroll]
        for plane in 0..4usize {
            let from = matrix_row + 128 * plane + ((2 * step + lane / 16) ^ (lane % 8));
            let rows = mma.load_matrix::<Piece, Const<2>>(&shared.slice(from, from + 1), MatrixIdent::A, 4usize, false);
            #[unroll]
            for tile in 0..8usize {
                mma.execute_inplace(
                    &as_fragment::<Vector<u16, Const<2>>>(&rows),
                    &as_fragment::<u32>(columns.index(tile)),
                    sums.index_mut(comptime!(4 * tile + plane)),
                );
            }
        }
    }
}

/// A unit has two rows, 8 apart, and two neighbouring coefficients of each tile.
#[cube]
fn end(sums: &Sequence<Sums>, inputs: &Inputs, outputs: &mut Outputs, #[comptime] ending: u32) {
    let lane = UNIT_POS as usize % 32;
    let warp = UNIT_POS as usize / 32;
    let mut rows = Sequence::<Row>::new();
    #[unroll]
    for half in 0..2usize {
        rows.push(Row::at(inputs, CUBE_POS_X as usize * ROWS + warp % 2 * 16 + lane / 4 + 8 * half));
    }
    let first_column = CUBE_POS_Y as usize * COLUMNS + warp / 2 * 64 + lane % 4 * 2;
    // The eight units that share 16 coefficients each gather the shares of one tile.
    let mut gathered = Array::<i32>::new(2usize);
    #[unroll]
    for tile in 0..8usize {
        #[unroll]
        for side in 0..2usize {
            let mut share = 0i32;
            #[unroll]
            for half in 0..2usize {
                let mut sum = 0i64;
                #[unroll]
                for plane in 0..4usize {
                    sum += sums.index(comptime!(4 * tile + plane))[half][side] as i64 * comptime!(1i64 << (8 * plane));
                }
                share += rows.index(half).end(sum, first_column + 8 * tile + side, inputs, outputs, ending);
            }
            if comptime!(ending == TO_SECOND_BASE) {
                #[unroll]
                for bit in 2..5u32 {
                    share += plane_shuffle_xor(share, comptime!(1u32 << bit));
                }
                gathered[side] =
                    if comptime!(tile == 0) { share } else { select(lane / 4 == tile, share, gathered[side]) };
            }
        }
    }
    if comptime!(ending == TO_SECOND_BASE) {
        #[unroll]
        for side in 0..2usize {
            outputs.fractions[first_column + lane / 4 * 8 + side].fetch_add(gathered[side]);
        }
    }
}

#[cube(launch_unchecked)]
pub fn tensor_product(matrix: &Array<Piece>, bytes: &Array<Piece>, inputs: &Inputs, outputs: &mut Outputs) {
    let mut shared = SharedMemory::<Piece>::new_aligned(comptime!(SLABS * 2 * HALF), 128usize);
    let slabs = inputs.depth / DEPTH;
    let first_row = CUBE_POS_X as usize * 4 * ROWS;
    let first_column = CUBE_POS_Y as usize * COLUMNS;
    let mut sums = Sequence::<Sums>::new();
    #[unroll]
    for _tile in 0..32usize {
        let mut zeros = Sums::new(2usize);
        zeros[0] = Vector::new(0i32);
        zeros[1] = Vector::new(0i32);
        sums.push(zeros);
    }
    let mut arrivals = Sequence::<Shared<Barrier>>::new();
    #[unroll]
    for _slot in 0..SLABS {
        arrivals.push(Barrier::shared(CUBE_DIM, UNIT_POS == 0));
    }
    sync_cube();
    #[unroll]
    for slot in 0..comptime!(SLABS - 1) {
        if slot < slabs {
            request(matrix, first_row, inputs.depth, slot, &mut shared, comptime!(2 * HALF * slot));
            request(bytes, first_column, inputs.depth, slot, &mut shared, comptime!(2 * HALF * slot + HALF));
            arrivals.index(slot).commit_copy_async();
        }
    }
    for first in range_stepped(0usize, slabs, SLABS) {
        #[unroll]
        for slot in 0..SLABS {
            if first + slot < slabs {
                // Every unit has now also left the slab before this one, whose slot is filled again.
                arrivals.index(slot).arrive_and_wait();
                let ahead = first + comptime!(slot + SLABS - 1);
                let free = comptime!((slot + SLABS - 1) % SLABS);
                if ahead < slabs {
                    request(matrix, first_row, inputs.depth, ahead, &mut shared, comptime!(2 * HALF * free));
                    request(bytes, first_column, inputs.depth, ahead, &mut shared, comptime!(2 * HALF * free + HALF));
                    arrivals.index(free).commit_copy_async();
                }
                multiply(&shared, comptime!(2 * HALF * slot), &mut sums);
            }
        }
    }
    if inputs.ending == TO_SECOND_BASE {
        end(&sums, inputs, outputs, TO_SECOND_BASE);
    } else if inputs.ending == TO_RESIDUES {
        end(&sums, inputs, outputs, TO_RESIDUES);
    } else {
        end(&sums, inputs, outputs, TO_WORDS);
    }
}

#[cfg(all(test, feature = "gpu-vulkan"))]
mod tests {
    use cubecl::cuda::{CudaCompiler, CudaRuntime, install};
    use cubecl::{Compiler, ExecutionMode};
    use cudarc::nvrtc::{CompileOptions, compile_ptx_with_opts};

    use super::super::bytes::{InputsCompilationArg, OutputsCompilationArg};
    use super::*;

    /// CUDA's source of the kernel. Its own launcher would need a card.
    fn source() -> String {
        let mut builder = KernelBuilder::default();
        builder.runtime_properties(CudaRuntime::target_properties());
        let vulkan = cubecl::wgpu::WgpuRuntime::client(&Default::default());
        builder.device_properties(vulkan.properties());
        AddressType::U32.register(&mut builder.scope);
        let array = || ArrayCompilationArg { inplace: None };
        let [matrix, bytes] = [0; 2].map(|_| <Array<Piece> as LaunchArg>::expand(&array(), &mut builder));
        let inputs = InputsCompilationArg {
            constants: array(),
            extra: array(),
            ending: (),
            rows: (),
            columns: (),
            depth: (),
            width: (),
            first_row: (),
        };
        let inputs = <Inputs as LaunchArg>::expand(&inputs, &mut builder);
        let outputs = Outputs::expand_output(
            &OutputsCompilationArg { values: array(), bytes: array(), fractions: array() },
            &mut builder,
        );
        tensor_product::expand(&mut builder.scope, matrix, bytes, inputs, outputs);
        let kernel =
            builder.build(KernelSettings::default().cube_dim(CubeDim::new_1d(UNITS as u32)).kernel_name("product"));
        let address = AddressType::U32.unsigned_type();
        let compiled =
            CudaCompiler::default().compile(kernel, &Default::default(), ExecutionMode::Unchecked, address).unwrap();
        assert!(compiled.shared_memory_size() <= SHARED_BYTES);
        compiled.to_string()
    }

    #[test]
    fn nvrtc_compiles_it_to_the_instructions_of_the_tensor_cores() {
        crate::gpu::Card::for_tests(0);
        let folders = [install::include_path(), install::cccl_include_path()];
        let include_paths = Vec::from_iter(folders.iter().map(|folder| folder.display().to_string()));
        let options = CompileOptions { arch: Some("sm_80"), include_paths, ..Default::default() };
        let ptx = compile_ptx_with_opts(source(), options).unwrap().to_src();
        assert_eq!(ptx.matches("mma.sync.aligned.m16n8k32").count(), SLABS * 4 * 32);
        assert!(ptx.contains("cp.async") && ptx.contains("ldmatrix") && !ptx.contains("st.local"));
    }
}
