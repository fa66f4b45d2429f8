//! Fresnel's equations: how a smooth boundary divides light between reflection and refraction.

/// The reflectance for unpolarized light that meets the boundary at this cosine to its normal. `eta`
/// is the refractive index of the light's side over that of the other. `None` stands for total
/// internal reflection.
pub(crate) fn fresnel_reflectance(cosine: f32, eta: f32) -> Option<f32> {
    let incident = cosine.abs().min(1.0);
    let sine_squared = eta * eta * (1.0 - incident * incident);
    (sine_squared < 1.0).then(|| {
        let refracted = (1.0 - sine_squared).sqrt();
        let perpendicular = (eta * incident - refracted) / (eta * incident + refracted);
        let parallel = (incident - eta * refracted) / (incident + eta * refracted);
        (perpendicular * perpendicular + parallel * parallel) / 2.0
    })
}
