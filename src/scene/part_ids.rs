//! The IDs by which masks tell a scene's parts apart.

use super::Scene;

/// Numbers the parts of all the objects in one sequence, from 0.
pub(crate) struct PartIds<'a> {
    scene: &'a Scene,
    /// The ID of each object's first part.
    firsts: Vec<u32>,
}

impl<'a> PartIds<'a> {
    pub(crate) fn of(scene: &'a Scene) -> Self {
        let firsts = scene.objects.iter().scan(0, |next: &mut u32, object| {
            Some(std::mem::replace(next, *next + object.parts.len() as u32))
        });
        Self { scene, firsts: firsts.collect() }
    }

    /// `part` is the part's index in its object.
    pub(crate) fn get(&self, object: u32, part: u32) -> u32 {
        let solved_id = self.scene.objects[object as usize].parts[part as usize].solved_id;
        solved_id.unwrap_or(self.firsts[object as usize] + part)
    }

    /// The index of the glTF node that draws a part, or -1.
    pub(crate) fn node(&self, object: u32, part: u32) -> i32 {
        let node = &self.scene.objects[object as usize].parts[part as usize].node;
        node.as_ref().map_or(-1, |node| node.index as i32)
    }
}
