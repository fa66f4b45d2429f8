//! Keeping a list's memory from one frame to the next, though its items borrow from the frame.

/// Empties a list and returns its memory as a list of another type. If the two types differ only in
/// a lifetime, the standard library collects in place, and nothing is allocated.
pub(crate) fn recycle<Old, New>(mut list: Vec<Old>) -> Vec<New> {
    list.clear();
    list.into_iter().filter_map(|_| None).collect()
}

#[test]
fn the_memory_is_kept() {
    let word = String::from("borrowed");
    let recycled: Vec<&'static str> = recycle(vec![word.as_str(); 100]);
    assert_eq!((recycled.len(), recycled.capacity()), (0, 100));
}
