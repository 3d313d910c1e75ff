//! The bindings for finding the disc and its pith. An array of vectors comes as a matrix with longer rows.

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use super::{Matrix, require, run, view};
use crate::closed_path::{Stiffness, best_closed_path};
use crate::grid::View;
use crate::outline::shrink::{self, Blocks};
use crate::pith::{alignment, tensor};

fn into_matrix<T: numpy::Element>(
    py: Python,
    rows: usize,
    columns: usize,
    data: Vec<T>,
) -> PyResult<Matrix<T>> {
    numpy::PyArrayMethods::reshape(&numpy::PyArray1::from_vec(py, data), [rows, columns])
}

#[pyfunction]
fn block_means<'py>(
    py: Python<'py>,
    image: PyReadonlyArray2<u8>,
    channels: usize,
    corner: [usize; 2],
    counts: [usize; 2],
    factor: usize,
) -> PyResult<Matrix<'py, u8>> {
    let image = view(&image)?;
    let blocks = Blocks { left: corner[0], top: corner[1], columns: counts[0], rows: counts[1], factor };
    require(matches!(channels, 1 | 3), "there must be one or three channels")?;
    require(blocks.fit(image.width / channels, image.height), "the blocks must lie within the image")?;
    let kernel = if channels == 1 { shrink::shrink::<1> } else { shrink::shrink::<3> };
    let small = run(py, || kernel(image, blocks))?;
    into_matrix(py, small.height, small.width, small.data)
}

#[pyfunction]
fn structure_tensor<'py>(
    py: Python<'py>,
    image: PyReadonlyArray2<u8>,
    cell: usize,
) -> PyResult<Matrix<'py, f32>> {
    let image = view(&image)?;
    let cells = run(py, || tensor::structure_tensor(image, cell))?;
    into_matrix(py, cells.height, cells.width * 3, cells.data.into_flattened())
}

#[pyfunction]
fn grain_alignment(
    py: Python,
    grain: PyReadonlyArray2<f32>,
    points: Vec<[f32; 2]>,
    reach: f32,
) -> PyResult<Vec<f32>> {
    let grain = view(&grain)?;
    require(grain.width % 2 == 0, "each cell must have two values")?;
    require(reach > 0.0, "the reach must be positive")?;
    let grain = View { width: grain.width / 2, height: grain.height, data: grain.data.as_chunks().0 };
    run(py, || alignment::alignment(grain, &points, reach))
}

#[pyfunction]
fn closed_path(py: Python, gain: PyReadonlyArray2<f32>, max_step: u8, cost: f32) -> PyResult<Vec<usize>> {
    let gain = view(&gain)?;
    let bounded = gain.data.iter().fold(true, |so_far, value| so_far & (value.abs() < 1e9));
    require(bounded && (0.0..1e9).contains(&cost), "gains and cost must be finite")?;
    run(py, || best_closed_path(gain, Stiffness { max_step: max_step.into(), cost }))
}

pub fn register(module: &Bound<PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(block_means, module)?)?;
    module.add_function(wrap_pyfunction!(structure_tensor, module)?)?;
    module.add_function(wrap_pyfunction!(grain_alignment, module)?)?;
    module.add_function(wrap_pyfunction!(closed_path, module)?)
}
