//! The bindings: the only file that knows PyO3. An array of vectors comes as a matrix with longer rows.

use std::collections::HashMap;

use numpy::ndarray::Array2;
use numpy::{
    Element, IntoPyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2,
    PyReadwriteArray2, PyUntypedArrayMethods,
};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::locate::shrink::{self, Blocks};
use crate::locate::{spectrum, tensor};
use crate::numeric::closed_path::{Stiffness, best_closed_path};
use crate::numeric::grid::{Grid, View};
use crate::numeric::{self, lanczos, pool, spans};
use crate::strip::{Channel, Layout, Stretch};
use crate::{paper, strip};

type Matrix<'py, T> = Bound<'py, PyArray2<T>>;

/// Runs work on this process's threads with the GIL released, and then lets Ctrl-C through.
fn run<R: Send>(py: Python, work: impl FnOnce() -> R + Send) -> PyResult<R> {
    let pool = pool::current().map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
    let result = py.detach(|| pool.install(work));
    py.check_signals()?;
    Ok(result)
}

fn require(condition: bool, message: &'static str) -> PyResult<()> {
    if condition { Ok(()) } else { Err(PyValueError::new_err(message)) }
}

fn view<'a, T: Element>(array: &'a PyReadonlyArray2<T>) -> PyResult<View<'a, T>> {
    // `as_slice` alone would accept Fortran order, and so scramble a transposed image.
    require(array.is_c_contiguous(), "the array must be C-contiguous")?;
    Ok(View { height: array.shape()[0], width: array.shape()[1], data: array.as_slice()? })
}

fn matrix<T: Element>(py: Python, rows: usize, columns: usize, at: impl Fn(usize, usize) -> T) -> Matrix<T> {
    Array2::from_shape_fn((rows, columns), |(row, column)| at(row, column)).into_pyarray(py)
}

fn into_matrix<T: Element>(py: Python, rows: usize, columns: usize, data: Vec<T>) -> PyResult<Matrix<T>> {
    PyArray1::from_vec(py, data).reshape([rows, columns])
}

fn require_radii(pith: [f32; 2], radii: &[f32]) -> PyResult<()> {
    require(pith.iter().all(|value| value.abs() < 1e7), "the pith must be finite")?;
    require(radii.len() >= 3, "there must be at least three rays")?;
    require(radii.iter().all(|radius| (0.0..1e7).contains(radius)), "radii must be finite and not negative")
}

#[pyclass(module = "cstrd._core")]
struct SpiderWeb(paper::SpiderWeb);

#[pymethods]
impl SpiderWeb {
    #[new]
    fn new(pith: [f32; 2], border: Vec<f32>) -> PyResult<Self> {
        require_radii(pith, &border)?;
        Ok(Self(paper::SpiderWeb::new(pith, &border)))
    }

    fn detect_edges(
        &mut self,
        py: Python,
        image: PyReadonlyArray2<u8>,
        sigma: f32,
        th_low: f32,
        th_high: f32,
    ) -> PyResult<()> {
        require((0.0..=1000.0).contains(&sigma), "sigma is out of range")?;
        let image = view(&image)?;
        run(py, || self.0.detect_edges(image, sigma, th_low, th_high))
    }

    fn filter_edges(&mut self, py: Python, alpha: f32) -> PyResult<()> {
        run(py, || self.0.filter_edges(alpha))
    }

    fn sample_edges(&mut self, py: Python, min_chain_length: usize) -> PyResult<()> {
        run(py, || self.0.sample_edges(min_chain_length))
    }

    fn connect_chains(&mut self, py: Python) -> PyResult<()> {
        run(py, || self.0.connect_chains())
    }

    fn complete_chains(&mut self, py: Python) -> PyResult<()> {
        run(py, || self.0.complete_chains())
    }

    fn polylines<'py>(&self, py: Python<'py>) -> Vec<Matrix<'py, f64>> {
        let lines = self.0.polylines();
        lines
            .iter()
            .map(|line| matrix(py, line.len(), 2, |point, axis| f64::from(line[point][axis])))
            .collect()
    }

    fn rings<'py>(&self, py: Python<'py>) -> (Matrix<'py, f64>, Matrix<'py, bool>) {
        let rings = self.0.rings();
        (
            matrix(py, rings.len(), self.0.rays(), |ring, ray| f64::from(rings[ring][ray].radius)),
            matrix(py, rings.len(), self.0.rays(), |ring, ray| rings[ring][ray].seen),
        )
    }
}

/// A curve as the refinement weighed it.
#[pyclass(module = "cstrd._core", get_all, frozen)]
#[derive(Clone)]
struct Judged {
    radii: Vec<f32>,
    cues: HashMap<&'static str, f32>,
    log_odds: f32,
    clearest: f32,
}

impl From<&strip::Judged> for Judged {
    fn from(strip::Judged { radii, cues, log_odds, clearest, .. }: &strip::Judged) -> Self {
        Self {
            radii: radii.clone(),
            cues: strip::Cues::NAMES.into_iter().zip(cues.values()).collect(),
            log_odds: *log_odds,
            clearest: *clearest,
        }
    }
}

#[pyclass(module = "cstrd._core", frozen)]
struct Refined(strip::Refined);

#[pymethods]
impl Refined {
    /// Radii, what was seen, and confidences.
    fn rings<'py>(&self, py: Python<'py>, rays: usize) -> (Matrix<'py, f64>, Matrix<'py, bool>, Vec<f32>) {
        let rings = &self.0.rings;
        let rays = rings.first().map_or(rays, |ring| ring.radii.len());
        (
            matrix(py, rings.len(), rays, |ring, ray| f64::from(rings[ring].radii[ray])),
            matrix(py, rings.len(), rays, |ring, ray| rings[ring].seen[ray]),
            rings.iter().map(|ring| ring.confidence).collect(),
        )
    }

    fn cracks(&self) -> Vec<f32> {
        self.0.cracks.clone()
    }

    fn cambium_clarity(&self) -> Vec<f32> {
        self.0.cambium_clarity.clone()
    }

    fn joined(&self) -> Vec<[f32; 2]> {
        self.0.joined.clone()
    }

    fn cambium_vaguest(&self) -> f32 {
        self.0.cambium_vaguest
    }

    fn cambium_overshoot(&self) -> f32 {
        self.0.cambium_overshoot
    }

    fn accepted(&self) -> Vec<Judged> {
        self.0.rings.iter().filter_map(|ring| ring.judged.as_ref().map(Judged::from)).collect()
    }

    fn gaps(&self) -> Vec<Judged> {
        self.0.gaps.iter().map(Judged::from).collect()
    }

    fn changes(&self) -> Vec<(Judged, [Vec<f32>; 2])> {
        self.0.changes.iter().map(|change| ((&change.curve).into(), change.between.clone())).collect()
    }
}

/// A picture, where the transects lie on it, and where each has wood.
#[derive(FromPyObject)]
struct Sample<'py> {
    grey: PyReadonlyArray2<'py, u8>,
    layout: Transects,
    wood: Vec<Stretch>,
}

#[derive(FromPyObject)]
enum Transects {
    Fan([f32; 2]),
    Parallel(f32),
}

impl Sample<'_> {
    fn checked(&self) -> PyResult<strip::Sample<'_>> {
        let (layout, sound) = match self.layout {
            Transects::Fan(pith) => (Layout::Fan { pith }, pith.iter().all(|value| value.abs() < 1e7)),
            Transects::Parallel(apart) => (Layout::Parallel { apart }, (1e-3..1e4).contains(&apart)),
        };
        require(sound && !self.wood.is_empty(), "the layout must be finite, and there must be wood")?;
        let grey = Channel::of(view(&self.grey)?);
        let grey = grey.ok_or_else(|| PyValueError::new_err("the image is too small or too large"))?;
        Ok(strip::Sample { grey, layout, wood: &self.wood })
    }
}

fn finite_grid(array: &PyReadonlyArray2<f32>) -> PyResult<Grid<f32>> {
    let View { width, height, data } = view(array)?;
    require(width >= 2 && height >= 2 && data.iter().all(|value| value.abs() < 1e9), "a map must be finite")?;
    Ok(Grid { width, height, data: data.to_vec() })
}

/// `cambium` has the outline's radii, and the radii and log likelihoods of the band along it.
/// `network` is given the planes of a view, and returns those of an answer.
#[pyfunction]
fn refine(
    py: Python,
    sample: Sample,
    cambium: (Vec<f32>, PyReadonlyArray2<f32>, PyReadonlyArray2<f32>),
    rays: usize,
    circled: bool,
    weights: (Vec<HashMap<String, f32>>, f32),
    network: Bound<PyAny>,
) -> PyResult<(Refined, Maps)> {
    let (outline, radii, log_likelihood) = cambium;
    require_radii([0.0; 2], &outline)?;
    require(radii.shape() == log_likelihood.shape(), "the map must have the shape of its radii")?;
    let (radii, log_likelihood) = (finite_grid(&radii)?, finite_grid(&log_likelihood)?);
    let map = strip::CambiumMap { radii, log_likelihood, outline, wood: sample.wood.clone() };
    let (sample, weights) = (sample.checked()?, strip::Weights::new(&weights.0, weights.1));
    let survey = run(py, || strip::Survey::new(sample, map))?;
    let strip::View { brightness, roughness, ground, depths, .. } = &survey.view;
    let [a, b, c] = [brightness, roughness, ground]
        .map(|grid| into_matrix(py, grid.height, grid.width, grid.data.clone()));
    let planes: [PyReadonlyArray2<f32>; 2] =
        network.call1((a?, b?, c?, PyArray1::from_slice(py, depths)))?.extract()?;
    require(planes.iter().all(|plane| plane.shape()[1] == depths.len()), "the answer must fit the view")?;
    let answer = strip::Answer { boundaries: finite_grid(&planes[0])?, cambium: finite_grid(&planes[1])? };
    let (refined, maps) = run(py, || survey.refine(&answer, rays, circled, &weights))?;
    Ok((Refined(refined), Maps(maps)))
}

/// Kept after a detection, so that each click costs only a search.
#[pyclass(module = "cstrd._core", frozen)]
struct Maps(strip::Maps);

fn require_curves(curves: &[Vec<f32>], rays: usize) -> PyResult<()> {
    require(curves.iter().all(|curve| curve.len() == rays), "a curve must have a radius on each ray")?;
    curves.iter().try_for_each(|curve| require_radii([0.0; 2], curve))
}

#[pymethods]
impl Maps {
    #[new]
    fn new(py: Python, sample: Sample, reach: Vec<f32>, rings: Vec<Vec<f32>>) -> PyResult<Self> {
        require_radii([0.0; 2], &reach)?;
        require(reach.len().is_multiple_of(720), "the rays must be a multiple of 720")?;
        require_curves(&rings, reach.len())?;
        let sample = sample.checked()?;
        run(py, || Self(sample.maps(&reach, &rings)))
    }

    fn rays(&self) -> usize {
        self.0.years.rays()
    }

    fn signature(&self) -> String {
        format!("{:?}", self.0.signature)
    }

    fn trace_through(
        &self,
        py: Python,
        curves: Vec<Vec<f32>>,
        gap: usize,
        pins: Vec<(usize, f32)>,
        outermost: bool,
    ) -> PyResult<(Vec<f32>, Vec<f32>)> {
        require_curves(&curves, self.rays())?;
        require(gap + 1 < curves.len(), "the gap must lie between two curves")?;
        require(pins.iter().all(|&(ray, radius)| ray < self.rays() && radius.is_finite()), "wrong pins")?;
        run(py, || strip::trace_through(&self.0, &curves, gap, &pins, outermost))
    }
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
fn resize<'py>(py: Python<'py>, grey: PyReadonlyArray2<u8>, size: [usize; 2]) -> PyResult<Matrix<'py, u8>> {
    let (grey, [width, height]) = (view(&grey)?, size);
    require(!grey.data.is_empty() && size.iter().all(|side| (1..1 << 23).contains(side)), "wrong size")?;
    into_matrix(py, height, width, run(py, || lanczos::resize(grey, width, height))?.data)
}

#[pyfunction]
fn crossings<'py>(
    py: Python<'py>,
    polygon: PyReadonlyArray2<f64>,
    angles: PyReadonlyArray1<f64>,
) -> PyResult<Matrix<'py, f64>> {
    let found = numeric::crossings::crossings(view(&polygon)?.data.as_chunks().0, angles.as_slice()?);
    into_matrix(py, found.len(), 3, found.into_flattened())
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
fn line_spectrum<'py>(
    py: Python<'py>,
    image: PyReadonlyArray2<u8>,
    cell: usize,
) -> PyResult<Matrix<'py, f32>> {
    let image = view(&image)?;
    let cells = run(py, || spectrum::line_spectrum(image, cell))?;
    into_matrix(py, cells.height, cells.width * spectrum::TERMS, cells.data.into_flattened())
}

#[derive(FromPyObject)]
enum Canvas<'py> {
    Mask(PyReadwriteArray2<'py, bool>),
    Labels(PyReadwriteArray2<'py, u16>),
}

#[pyfunction]
fn paint(canvas: Canvas, polygon: PyReadonlyArray2<f64>, value: u16) -> PyResult<()> {
    fn fill<T: Element + Copy>(
        mut canvas: PyReadwriteArray2<T>,
        polygon: &[[f64; 2]],
        value: T,
    ) -> PyResult<()> {
        let View { width, height, .. } = view(&canvas)?;
        let data = canvas.as_slice_mut()?;
        spans::for_spans(polygon, [width, height], |row, columns| data[row * width..][columns].fill(value));
        Ok(())
    }
    let polygon = view(&polygon)?.data.as_chunks().0;
    match canvas {
        Canvas::Mask(mask) => fill(mask, polygon, value > 0),
        Canvas::Labels(labels) => fill(labels, polygon, value),
    }
}

#[pyfunction]
fn closed_path(py: Python, gain: PyReadonlyArray2<f32>, max_step: u8, cost: f32) -> PyResult<Vec<usize>> {
    let gain = view(&gain)?;
    let bounded = gain.data.iter().fold(true, |so_far, value| so_far & (value.abs() < 1e9));
    require(bounded && (0.0..1e9).contains(&cost), "gains and cost must be finite")?;
    Ok(py.detach(|| best_closed_path(gain, Stiffness { max_step: max_step.into(), cost })))
}

#[pyfunction]
fn set_threads(threads: usize) {
    pool::set_threads(threads);
}

#[pymodule]
fn _core(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<SpiderWeb>()?;
    module.add_class::<Maps>()?;
    module.add_class::<Refined>()?;
    module.add_class::<Judged>()?;
    module.add_function(wrap_pyfunction!(block_means, module)?)?;
    module.add_function(wrap_pyfunction!(refine, module)?)?;
    module.add_function(wrap_pyfunction!(resize, module)?)?;
    module.add_function(wrap_pyfunction!(crossings, module)?)?;
    module.add_function(wrap_pyfunction!(structure_tensor, module)?)?;
    module.add_function(wrap_pyfunction!(line_spectrum, module)?)?;
    module.add_function(wrap_pyfunction!(paint, module)?)?;
    module.add_function(wrap_pyfunction!(closed_path, module)?)?;
    module.add_function(wrap_pyfunction!(set_threads, module)?)
}
