//! Samples of the table that version 0.1 made of the same model.

/// Turns the values of a sample's variables into decision bits and a suffix.
#[cfg(feature = "formats")]
pub(crate) type Translation<'a> = Box<dyn Fn(&[bool]) -> [Vec<bool>; 2] + 'a>;

/// Reads samples whose variables had other automatic encodings and finer grids.
///
/// Such a sample may have a value that the table cannot encode. It then takes the nearest one, and
/// carries its own in a *suffix* after the table's bits, which decoding reads.
pub(crate) trait ReleasedTable: Send + Sync {
    fn suffix_len(&self) -> usize;

    /// The translation for variables with these `labels`, which are names as `spell` writes them.
    #[cfg(feature = "formats")]
    fn by_names(
        &self,
        labels: &[String],
        spell: &dyn Fn(Vec<String>) -> Vec<String>,
    ) -> Option<Translation<'_>>;

    /// The translation for variables whose labels are the indices of that table's bits.
    #[cfg(feature = "formats")]
    fn by_indices(&self, labels: &[String]) -> Option<Translation<'_>>;
}
