//! Refusing work that would not fit in memory, before it is allocated.
//!
//! A failed allocation aborts a Rust program, and past a container's limit the kernel kills it. So
//! whatever allocates in proportion to its input first counts the bytes and calls [`check`]. That
//! reserves as much address space and gives it back, which finds a `ulimit`. On Linux it also compares
//! the total with the machine's memory and the cgroup's limit, which no allocator knows.

use std::fmt::Display;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::error::{Error, Result};

/// Left free for the small allocations that nobody counts.
const HEADROOM: u64 = 48 << 20;
/// Small requests add up to this before the system is asked, so that most checks cost one addition.
const CHECK_INTERVAL: u64 = 8 << 20;

/// The bytes of all [`Uncommitted`] grants.
static UNCOMMITTED: AtomicU64 = AtomicU64::new(0);

/// What the user can do about a shortage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Advice {
    Size,
    Samples,
    Msaa,
    Bits,
    ShadowSize,
    ProbeSize,
    Segments,
    Texture,
    Filter,
    Model,
    Elements,
    Photons,
    Buffers,
    File,
}

impl Advice {
    fn text(self) -> &'static str {
        match self {
            Self::Size => "lower the picture's `size`",
            Self::Samples => "lower the picture's `size`, or take one sample",
            Self::Msaa => "lower the picture's `size`, or its `msaa`",
            Self::Bits => "lower the picture's `size`, or its `bits` to 8",
            Self::ShadowSize => "lower each shadow's `size`, or give fewer lights a shadow",
            Self::ProbeSize => "lower each `probe`, or give fewer objects one",
            Self::Segments => "lower `segments`",
            Self::Texture => "use smaller textures, or fewer",
            Self::Filter => "use a smaller texture, or another `filter`",
            Self::Model => "use a model with fewer triangles",
            Self::Elements => "lower `subdivisions`, or use a model with fewer triangles",
            Self::Photons => "lower `photons`, and raise `passes` instead",
            Self::Buffers => "lower the picture's `size`, or ask for fewer `buffers`",
            Self::File => "use a smaller file",
        }
    }
}

/// The bytes of `count` items of `item_size` bytes.
pub(crate) fn bytes(count: impl TryInto<u64>, item_size: usize) -> u64 {
    count.try_into().unwrap_or(u64::MAX).saturating_mul(item_size as u64)
}

/// The bytes of a picture with `item_size` bytes per pixel.
pub(crate) fn pixels([width, height]: [u32; 2], item_size: usize) -> u64 {
    bytes(u64::from(width) * u64::from(height), item_size)
}

/// The bytes that must be allocated for `list` to hold `length` items: zero if it has the capacity.
pub(crate) fn shortfall<T>(list: &Vec<T>, length: usize) -> u64 {
    if length > list.capacity() { bytes(length, size_of::<T>()) } else { 0 }
}

/// Fails unless `bytes` more can be allocated. `what` completes "not enough memory for".
pub(crate) fn check(bytes: u64, what: impl Display, advice: Advice) -> Result<()> {
    static SINCE_LAST_CHECK: AtomicU64 = AtomicU64::new(0);
    let counted = bytes.min(CHECK_INTERVAL);
    if bytes == 0
        || SINCE_LAST_CHECK.fetch_add(counted, Ordering::Relaxed) + counted < CHECK_INTERVAL
    {
        return Ok(());
    }
    let wanted = bytes.saturating_add(HEADROOM);
    let committed_later = wanted.saturating_add(UNCOMMITTED.load(Ordering::Relaxed));
    if !(system::has_room_for(committed_later) && can_reserve(wanted)) {
        return Err(Error::OutOfMemory {
            what: what.to_string(),
            bytes,
            advice: advice.text().to_owned(),
        });
    }
    SINCE_LAST_CHECK.store(0, Ordering::Relaxed);
    Ok(())
}

/// The same check, for memory that a front end allocates.
///
/// # Errors
/// There is no room for `bytes` more.
pub fn check_allocation(bytes: u64) -> Result<()> {
    check(bytes, "a buffer", Advice::Size)
}

/// Makes room in `list` for `more` items, growing it as `push` would.
pub(crate) fn reserve<T>(
    list: &mut Vec<T>,
    more: usize,
    what: impl Display,
    advice: Advice,
) -> Result<()> {
    if more > list.capacity() - list.len() {
        let length = (2 * list.capacity()).max(list.len().saturating_add(more));
        check(bytes(length - list.len(), size_of::<T>()), what, advice)?;
        list.reserve(more);
    }
    Ok(())
}

fn can_reserve(bytes: u64) -> bool {
    let mut probe = Vec::<u8>::new();
    let fits = usize::try_from(bytes).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    // An allocation that is never used may be optimised away.
    std::hint::black_box(&probe);
    fits
}

/// Permission to keep a buffer's pages untouched until they are used, which many never are.
///
/// The system does not count such pages, so [`check`] adds them. It cannot tell which have been written
/// since, and counts those twice. So the grants together stay a small part of the machine's memory.
pub(crate) struct Uncommitted(u64);

impl Uncommitted {
    pub(crate) fn grant(bytes: u64) -> Option<Self> {
        const FRACTION: u64 = 16;
        let (grant, before) = (Self(bytes), UNCOMMITTED.fetch_add(bytes, Ordering::Relaxed));
        let allowed = system::ceiling().map_or(u64::MAX, |ceiling| ceiling / FRACTION);
        (before.saturating_add(bytes) <= allowed).then_some(grant)
    }
}

impl Drop for Uncommitted {
    fn drop(&mut self) {
        UNCOMMITTED.fetch_sub(self.0, Ordering::Relaxed);
    }
}

/// The first out-of-memory error among jobs that run in parallel and cannot return one.
#[derive(Default)]
pub(crate) struct Shortage(OnceLock<Error>);

impl Shortage {
    /// Whether the job may go on, given the result of its own [`check`].
    pub(crate) fn allows(&self, checked: Result<()>) -> bool {
        if let Err(error) = checked {
            self.0.get_or_init(|| error);
        }
        !self.has_occurred()
    }

    /// Whether [`reserve`] has made the room. After a shortage it is not tried again.
    pub(crate) fn reserve<T>(
        &self,
        list: &mut Vec<T>,
        more: usize,
        what: &str,
        advice: Advice,
    ) -> bool {
        !self.has_occurred() && self.allows(reserve(list, more, what, advice))
    }

    pub(crate) fn has_occurred(&self) -> bool {
        self.0.get().is_some()
    }

    pub(crate) fn into_result(self) -> Result<()> {
        self.0.into_inner().map_or(Ok(()), Err)
    }
}

/// Memory limits, as Linux reports them. Elsewhere these files do not exist, and there is always room.
mod system {
    use std::fs::read_to_string;
    use std::path::Path;
    use std::sync::OnceLock;

    /// Other processes are left out of the sum, so that only what can never fit is refused.
    pub(super) fn has_room_for(bytes: u64) -> bool {
        ceiling().is_none_or(|ceiling| {
            let status = read_to_string("/proc/self/status").unwrap_or_default();
            let used = ["RssAnon:", "VmSwap:"].map(|key| field(&status, key).unwrap_or(0));
            bytes <= ceiling.saturating_sub(used[0] + used[1])
        })
    }

    pub(super) fn ceiling() -> Option<u64> {
        static CEILING: OnceLock<Option<u64>> = OnceLock::new();
        *CEILING.get_or_init(read_ceiling)
    }

    fn read_ceiling() -> Option<u64> {
        let machine = read_to_string("/proc/meminfo").ok()?;
        let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
        let limit = cgroup_limit(Path::new("/sys/fs/cgroup"), &groups).unwrap_or(u64::MAX);
        Some(field(&machine, "MemTotal:")?.min(limit) + field(&machine, "SwapTotal:")?)
    }

    /// The least limit of the process's groups and of their parents, in either version of cgroups.
    fn cgroup_limit(mount: &Path, groups: &str) -> Option<u64> {
        let limit_of = |line: &str| {
            let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
            let (root, file) = match controllers {
                "" => (mount.to_owned(), "memory.max"),
                "memory" => (mount.join("memory"), "memory.limit_in_bytes"),
                _ => return None,
            };
            let read = |group: &Path| read_to_string(root.join(group).join(file)).ok();
            Path::new(group).ancestors().filter_map(|group| read(group)?.trim().parse().ok()).min()
        };
        groups.lines().filter_map(limit_of).min()
    }

    /// In bytes, from a line such as `MemTotal:  16384 kB`.
    fn field(text: &str, key: &str) -> Option<u64> {
        let value = text.lines().find_map(|line| line.strip_prefix(key))?;
        Some(value.split_whitespace().next()?.parse::<u64>().ok()? << 10)
    }

    #[test]
    fn the_tightest_cgroup_counts() {
        let mount = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("job/memory.max", "3000\n"),
            ("job/step/memory.max", "max\n"),
            ("memory/old/memory.limit_in_bytes", "2000\n"),
        ] {
            let file = mount.path().join(file);
            std::fs::create_dir_all(file.parent().unwrap()).unwrap();
            std::fs::write(file, limit).unwrap();
        }
        let groups = ["0::/job/step", "3:cpu:/job\n4:memory:/old", "0::/"];
        assert_eq!(
            groups.map(|groups| cgroup_limit(mount.path(), groups)),
            [Some(3000), Some(2000), None]
        );
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn more_than_the_machine_has_does_not_fit() {
        assert!(has_room_for(1 << 20) && !has_room_for(ceiling().unwrap()));
        assert!(super::Uncommitted::grant(ceiling().unwrap() / 8).is_none());
    }
}
