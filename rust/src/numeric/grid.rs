//! Row-major two-dimensional arrays.

/// An owned array of `height` rows of `width` values.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid<T> {
    pub width: usize,
    pub height: usize,
    pub data: Vec<T>,
}

/// A borrowed array of `height` rows of `width` values.
#[derive(Clone, Copy, Debug)]
pub struct View<'a, T> {
    pub width: usize,
    pub height: usize,
    pub data: &'a [T],
}

impl<T: Copy> Grid<T> {
    pub fn filled(width: usize, height: usize, value: T) -> Self {
        Self { width, height, data: vec![value; width * height] }
    }

    pub fn from_fn(width: usize, height: usize, mut value: impl FnMut(usize, usize) -> T) -> Self {
        Self { width, height, data: (0..width * height).map(|i| value(i % width, i / width)).collect() }
    }

    pub fn view(&self) -> View<'_, T> {
        View { width: self.width, height: self.height, data: &self.data }
    }

    #[inline(always)]
    pub fn row(&self, y: usize) -> &[T] {
        self.view().row(y)
    }

    #[inline(always)]
    pub fn row_mut(&mut self, y: usize) -> &mut [T] {
        &mut self.data[y * self.width..][..self.width]
    }
}

impl Grid<f32> {
    /// Averages the rows in `groups` equal groups. The height must be a multiple of that number.
    pub fn row_means(&self, groups: usize) -> Self {
        let size = self.height / groups;
        let mut means = Self::filled(self.width, groups, 0.0);
        for y in 0..self.height {
            means
                .row_mut(y / size)
                .iter_mut()
                .zip(self.row(y))
                .for_each(|(mean, value)| *mean += value / size as f32);
        }
        means
    }
}

impl<'a, T> View<'a, T> {
    #[inline(always)]
    pub fn row(&self, y: usize) -> &'a [T] {
        &self.data[y * self.width..][..self.width]
    }
}
