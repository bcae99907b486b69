# A small indoor robot with a depth camera. Every parameter not named here keeps its default.
/**:
  ros__parameters:
    # Optical axes: x right, y down, z forward.
    up: [0.0, -1.0, 0.0]
    # Where such a camera sees the floor well.
    min_range: 0.3
    max_range: 4.0
    # Floors are smooth, and what a small robot must not drive over is low.
    distance_threshold: 0.03
    max_step: 0.05
