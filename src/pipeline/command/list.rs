//! The command list: all that a front end sends to the chip.
//!
//! Setting a block of registers appends it to a table, unless it equals the one before. A draw names
//! the latest block of each table. So state may change between any two draws, each distinct block is
//! validated once, and the list owns everything that it refers to.

use std::ops::{Add, Index, Range};
use std::sync::LazyLock;

use glam::{DMat4, Vec4};

use crate::error::{Result, require};
use crate::frame::Rectangle;
use crate::lighting::Fog;
use crate::mesh::{Mesh, PrimitiveList, VertexArrays};
use crate::pipeline::state::coverage::CoverageBlock;
use crate::pipeline::state::depth_stencil::DepthStencilBlock;
use crate::pipeline::state::effects::EffectsBlock;
use crate::pipeline::state::hardware::TargetFormat;
use crate::pipeline::state::lighting::{LightsBlock, MaterialBlock};
use crate::pipeline::state::multitexture::{MultitextureBlock, validate_units};
use crate::pipeline::state::output::{ColorMask, OutputBlock};
use crate::pipeline::state::pixels::PixelRectangle;
use crate::pipeline::state::raster::RasterBlock;
use crate::pipeline::state::stages::{StagesBlock, TextureBinding};
use crate::pipeline::state::transform::TransformBlock;
use crate::pipeline::state::vertex::VertexBlock;
use crate::threads::Threads;

/// What a draw is in its scene. The chip only hands it on to an observer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct DrawLabel {
    pub(crate) object: u32,
    pub(crate) part: u32,
    /// How many primitives the object has before this part's.
    pub(crate) first_triangle: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Draw {
    /// An index into [`CommandList::meshes`].
    pub(super) mesh: u32,
    pub(crate) model: DMat4,
    /// An index into [`CommandList::states`]. It never falls from one draw to the next.
    pub(crate) state: u32,
    /// Its place among the list's draws.
    pub(crate) number: u32,
    pub(crate) label: Option<DrawLabel>,
}

/// Fills buffers with constants. `None` leaves a buffer as it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClearCommand {
    /// Red, green, blue and alpha. It is not premultiplied on the way.
    pub color: Option<Vec4>,
    /// From 0 to 1.
    pub depth: Option<f32>,
    /// The stencil value.
    pub stencil: Option<u8>,
    /// The channels that are written.
    pub color_mask: ColorMask,
    /// The stencil bits that are written.
    pub stencil_mask: u8,
    /// Nothing is cleared outside it.
    pub scissor: Option<Rectangle>,
}

impl Default for ClearCommand {
    fn default() -> Self {
        Self {
            color: None,
            depth: None,
            stencil: None,
            color_mask: ColorMask::ALL,
            stencil_mask: u8::MAX,
            scissor: None,
        }
    }
}

impl ClearCommand {
    /// For colours, depths and stencil values: `None` if it leaves them, or else whether it writes all
    /// of a pixel's bits.
    pub fn writes(&self) -> [Option<bool>; 3] {
        [
            self.color.map(|_| self.color_mask == ColorMask::ALL),
            self.depth.map(|_| true),
            self.stencil.map(|_| self.stencil_mask == u8::MAX),
        ]
    }

    /// Whether nothing that the buffers held before is left.
    pub(crate) fn is_complete(&self, has_stencil_buffer: bool) -> bool {
        let [color, depth, stencil] = self.writes().map(|is_whole| is_whole == Some(true));
        self.scissor.is_none() && color && depth && (stencil || !has_stencil_buffer)
    }
}

/// A clear, if there is one, and the draws up to the next. The bands do both in one visit.
#[derive(Clone, Debug)]
pub(crate) struct Section {
    pub(crate) clear: Option<ClearCommand>,
    pub(crate) draws: Range<usize>,
}

pub(crate) fn clears_of(sections: &[Section]) -> impl DoubleEndedIterator<Item = &ClearCommand> {
    sections.iter().filter_map(|section| section.clear.as_ref())
}

/// The blocks of one kind, in the order in which they were set.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table<Block>(pub(crate) Vec<Block>);

impl<Block: Default + PartialEq> Table<Block> {
    fn set(&mut self, block: Block) {
        if self.0.last() != Some(&block) {
            self.0.push(block);
        }
    }

    /// The index of the latest block. If none has been set, that is the default.
    fn current(&mut self) -> u32 {
        if self.0.is_empty() {
            self.0.push(Block::default());
        }
        self.0.len() as u32 - 1
    }
}

impl<Block> Index<u32> for Table<Block> {
    type Output = Block;
    fn index(&self, index: u32) -> &Block {
        &self.0[index as usize]
    }
}

/// What becomes of a multisampled frame's samples once the list has been resolved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SampleStore {
    /// They stay in the frame, for the next list.
    #[default]
    Keep,
    /// They are not needed. So they can stay in each thread's cache, a band at a time, and take no
    /// memory that grows with the picture's height.
    Discard,
}

/// Commands, and the state that they run in. [`Pipeline::execute`](crate::Pipeline::execute) runs it.
#[derive(Clone, Debug, Default)]
// Threads record into neighbouring lists, which must not share a cache line.
#[repr(align(128))]
pub struct CommandList {
    pub(crate) format: TargetFormat,
    pub(crate) sample_store: SampleStore,
    pub(crate) blocks: Blocks,
    /// Each combination of blocks that some neighbouring draws share.
    pub(crate) states: Vec<BlockIndices>,
    /// Each mesh that some neighbouring draws share. Threads would contend for its reference count.
    pub(super) meshes: Vec<Mesh>,
    pub(crate) draws: Vec<Draw>,
    pub(crate) sections: Vec<Section>,
}

macro_rules! blocks {
    ($($name:ident: $block:ty, $setter:ident;)*) => {
        #[derive(Clone, Debug, Default)]
        pub(crate) struct Blocks {
            $(pub(crate) $name: Table<$block>,)*
        }

        /// One block of each kind.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) struct BlockIndices {
            $(pub(crate) $name: u32,)*
        }

        impl Add for BlockIndices {
            type Output = Self;
            fn add(self, other: Self) -> Self {
                Self { $($name: self.$name + other.$name,)* }
            }
        }

        impl Blocks {
            fn current(&mut self) -> BlockIndices {
                BlockIndices { $($name: self.$name.current(),)* }
            }

            pub(super) fn lengths(&self) -> BlockIndices {
                BlockIndices { $($name: self.$name.0.len() as u32,)* }
            }

            pub(super) fn append(&mut self, threads: &Threads, others: &[CommandList]) {
                $(
                    let parts = Vec::from_iter(others.iter().map(|other| &other.blocks.$name.0[..]));
                    threads.concatenate(&mut self.$name.0, &parts, |_, block| Clone::clone(block));
                )*
            }

            fn clear(&mut self, threads: &Threads) {
                $(threads.clear(&mut self.$name.0);)*
            }
        }

        impl CommandList {$(
            /// Sets these registers for the draws that follow.
            pub fn $setter(&mut self, block: $block) {
                self.blocks.$name.set(block);
            }
        )*}
    };
}

blocks! {
    transform: TransformBlock, set_transform;
    vertex: VertexBlock, set_vertex;
    lights: LightsBlock, set_lights;
    material: MaterialBlock, set_material;
    raster: RasterBlock, set_raster;
    coverage: CoverageBlock, set_coverage;
    pixels: Option<PixelRectangle>, set_pixels;
    stages: StagesBlock, set_stages;
    multitexture: MultitextureBlock, set_multitexture;
    effects: EffectsBlock, set_effects;
    fog: Option<Fog>, set_fog;
    depth_stencil: DepthStencilBlock, set_depth_stencil;
    output: OutputBlock, set_output;
}

impl CommandList {
    /// Sets the format of the buffers, for the whole list.
    pub fn set_format(&mut self, format: TargetFormat) {
        self.format = format;
    }

    /// Sets what becomes of the samples, for the whole list.
    pub fn set_sample_store(&mut self, store: SampleStore) {
        self.sample_store = store;
    }

    /// Appends a clear.
    pub fn clear(&mut self, clear: ClearCommand) {
        let next = self.draws.len();
        self.sections.push(Section { clear: Some(clear), draws: next..next });
    }

    /// Appends a draw of a mesh, which `model` places in world space.
    pub fn draw(&mut self, mesh: &Mesh, model: DMat4) {
        self.draw_labelled(mesh, model, None);
    }

    /// Appends a draw of a pixel rectangle at one depth. It replaces the transform block, and needs a
    /// raster block that fills and culls nothing.
    pub fn draw_pixels(&mut self, rectangle: PixelRectangle, depth: f32) {
        self.draw_pixels_labelled(rectangle, depth, None);
    }

    pub(crate) fn draw_pixels_labelled(
        &mut self,
        rectangle: PixelRectangle,
        depth: f32,
        label: Option<DrawLabel>,
    ) {
        /// One triangle that covers the whole viewport.
        static COVER: LazyLock<Mesh> = LazyLock::new(|| {
            let positions = vec![[-2.0, -2.0, 0.0], [5.0, -2.0, 0.0], [-2.0, 5.0, 0.0]];
            let primitives = PrimitiveList { indices: vec![[0, 1, 2]], ..PrimitiveList::default() };
            Mesh::from_arrays(VertexArrays { positions, ..VertexArrays::default() }, primitives)
                .expect("its indices are those of its vertices")
        });
        let area = rectangle.area();
        if area.width > 0 && area.height > 0 {
            let viewport = Some(area);
            self.set_transform(TransformBlock {
                viewport,
                depth_range: [depth; 2],
                ..TransformBlock::default()
            });
            self.set_pixels(Some(rectangle));
            self.draw_labelled(&COVER, DMat4::IDENTITY, label);
            self.set_pixels(None);
        }
    }

    /// The output blocks so far, for a front end that runs one list into buffers of different formats.
    pub fn output_blocks_mut(&mut self) -> &mut [OutputBlock] {
        &mut self.blocks.output.0
    }

    /// Whether it has no command.
    pub fn is_empty(&self) -> bool {
        self.sections.is_empty()
    }

    /// The value to which it clears the whole z-buffer before its first draw, if it does.
    pub fn initial_depth(&self) -> Option<f32> {
        let last = clears_of(self.visits().next()?).rfind(|clear| clear.depth.is_some())?;
        last.depth.filter(|_| last.scissor.is_none())
    }

    /// Whether it changes no buffer but the z-buffer, and reads no stencil value.
    pub fn writes_only_depths(&self) -> bool {
        let is_of_depths = |clear: &ClearCommand| clear.color.is_none() && clear.stencil.is_none();
        !self.draws_colors() && !self.needs_stencil_buffer() && self.clears().all(is_of_depths)
    }

    pub(crate) fn draw_labelled(&mut self, mesh: &Mesh, model: DMat4, label: Option<DrawLabel>) {
        let blocks = self.blocks.current();
        if self.states.last() != Some(&blocks) {
            self.states.push(blocks);
        }
        if self.meshes.last().is_none_or(|last| !mesh.is_clone_of(last)) {
            self.meshes.push(mesh.clone());
        }
        let [mesh, state] = [self.meshes.len(), self.states.len()].map(|count| count as u32 - 1);
        self.draws.push(Draw { mesh, model, state, number: self.draws.len() as u32, label });
        self.extend_section();
    }

    pub(crate) fn mesh_of(&self, draw: &Draw) -> &Mesh {
        &self.meshes[draw.mesh as usize]
    }

    /// Makes the last section end with the last draw.
    #[inline]
    pub(super) fn extend_section(&mut self) {
        let end = self.draws.len();
        match self.sections.last_mut() {
            Some(section) => section.draws.end = end,
            None => {
                self.sections.extend((end > 0).then_some(Section { clear: None, draws: 0..end }))
            }
        }
    }

    /// Returns it to the default, and keeps its memory.
    pub fn reset(&mut self) {
        self.reset_on(&Threads::Caller);
    }

    pub(crate) fn reset_on(&mut self, threads: &Threads) {
        self.format = TargetFormat::default();
        self.sample_store = SampleStore::default();
        self.blocks.clear(threads);
        threads.clear(&mut self.meshes);
        self.states.clear();
        self.draws.clear();
        self.sections.clear();
    }

    fn clears(&self) -> impl Iterator<Item = &ClearCommand> {
        clears_of(&self.sections)
    }

    /// The sections that each visit to the bands takes: clears with no draw between them go together.
    pub(crate) fn visits(&self) -> impl Iterator<Item = &[Section]> {
        self.sections.chunk_by(|before, _| before.draws.is_empty())
    }

    /// A frame with no stencil buffer acts as if it held zeros.
    pub(crate) fn needs_stencil_buffer(&self) -> bool {
        self.blocks.depth_stencil.0.iter().any(|block| block.stencil.is_some())
            || self.clears().any(|clear| clear.stencil.is_some_and(|value| value != 0))
    }

    /// Whether any draw writes a colour.
    pub(crate) fn draws_colors(&self) -> bool {
        self.states
            .iter()
            .any(|state| self.blocks.output[state.output].color_mask != ColorMask::NONE)
    }

    /// Validates each block, and builds the textures' tables, since a band could not fail to.
    pub(crate) fn prepare(&self, threads: &Threads) -> Result<()> {
        let blocks = &self.blocks;
        require!(
            self.clears().filter_map(|clear| clear.depth).all(|depth| (0.0..=1.0).contains(&depth)),
            "depth must be cleared to from 0 to 1"
        );
        threads.try_each(&blocks.transform.0, TransformBlock::validate)?;
        threads.try_each(&blocks.lights.0, LightsBlock::validate)?;
        threads.try_each(&blocks.raster.0, RasterBlock::validate)?;
        threads.try_each(&blocks.fog.0, |fog| fog.iter().try_for_each(Fog::validate))?;
        threads.try_each(&blocks.vertex.0, VertexBlock::validate)?;
        threads.try_each(&blocks.coverage.0, CoverageBlock::validate)?;
        threads.try_each(&blocks.multitexture.0, |units| validate_units(units))?;
        threads.try_each(&self.states, |state| {
            let units = blocks.multitexture[state.multitexture].len();
            require!(
                units <= blocks.vertex[state.vertex].texgens.len(),
                "a texture unit has no texgen"
            );
            Ok(())
        })?;
        let prepare = |binding: &TextureBinding| {
            binding.texture.validate().and_then(|()| binding.texture.prepare(binding.space))
        };
        threads.try_each(&blocks.stages.0, |stages| {
            stages.iter().flatten().try_for_each(|stage| prepare(&stage.binding))
        })?;
        threads.try_each(&blocks.effects.0, |effects| effects.bindings().try_for_each(prepare))
    }
}
