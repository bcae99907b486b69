# Every parameter of the ground node, at its default. Copy this file and keep what you change.
# `make parameters` writes it from the definitions in the code.
/**:
  ros__parameters:
    # What points are measured against: a small plane for each cell, or the published plane. Use
    # plane only on a flat floor, or where inliers must match the coefficients.
    # Allowed: one of terrain, plane.
    surface: terrain

    # How low an obstacle may be: on smooth ground, objects from two thirds of it are found. Too
    # small: noise and rough ground are obstacles. Too large: low obstacles vanish.
    # Allowed: a number from 0.001 to 5 m.
    distance_threshold: 0.15

    # How the PSGM step changes from one iteration to the next. geometric and backtracking converge
    # linearly; the others need more iterations.
    # Allowed: one of constant, diminishing, diminishing_sqrt, geometric, backtracking.
    step_rule: geometric

    # First PSGM step, on the mean subgradient, so it means the same for every cloud. Too small: the
    # plane lags behind a pitch or a slope. Too large: wasted iterations.
    # Allowed: a number from 1e-06 to 1.
    step_size: 0.1

    # Factor by which the geometric and backtracking rules shrink the step. Too small: the step dies
    # before the plane arrives. Too large: wasted iterations.
    # Allowed: a number from 0.01 to 0.99.
    step_decay: 0.5

    # Iterations for which the geometric rule keeps its first step. Raise it together with a smaller
    # step_size.
    # Allowed: an integer from 0 to 1000.
    step_hold: 4

    # Iterations between two reductions of the geometric rule. Larger is slower and more thorough.
    # Allowed: an integer from 1 to 1000.
    step_period: 2

    # Most PSGM iterations in one fit. A scan takes several fits. Bounds the time of the rules that
    # converge slowly.
    # Allowed: an integer from 1 to 10000.
    max_iterations: 100

    # A fit ends when an iteration turns the plane by less than this. Too large: the plane jitters.
    # Too small: wasted iterations.
    # Allowed: a number from 0 to 0.1 radians.
    tolerance: 0.0003

    # Start from the previous scan's plane. Turn it off for scans that are unrelated to each other.
    # Allowed: true or false.
    warm_start: true

    # Roughly which way is up, in the cloud's frame. Upside down: [0, 0, -1]. Optical axes: [0, -1,
    # 0].
    # Allowed: three finite numbers, not all zero.
    up: [0.0, 0.0, 1.0]

    # Largest angle between the plane's normal and up. Too small: no plane on a tilted mount. Too
    # large: a leaning wall can pass.
    # Allowed: a number from 0.1 to 85 degrees.
    max_tilt_deg: 55.0

    # Nearest points that the plane is fitted to. Nearer ones are still labelled. Raise it, or set
    # body, if the sensor sees much of its own vehicle.
    # Allowed: a number from 0 to 1000 m.
    min_range: 0.3

    # Farthest points that the plane is fitted to. Farther ones are still labelled. Too small: a
    # high sensor sees no ground. Below 12 m the grids shrink with it.
    # Allowed: a number from 0.1 to 1000 m.
    max_range: 80.0

    # Tallest step that the vehicle can climb. A taller face is never ground. Too small: kerbs are
    # obstacles. Too large: low walls and platforms are ground.
    # Allowed: a number from 0.001 to 5 m.
    max_step: 0.2

    # Steepest slope that is ground, measured from the plane under the vehicle. Too small: ramps and
    # banks are obstacles. Too large: heaps and stairs are ground.
    # Allowed: a number from 1 to 75 degrees.
    max_slope_deg: 30.0

    # Height above the ground from which a point is overhead, and no obstacle. Set it to the
    # vehicle's height plus a margin.
    # Allowed: a number from 0.01 to 1000 m.
    clearance: 4.0

    # The vehicle's own body: x min, x max, y min, y max, z min, z max, in metres. Its points are
    # not fitted, and are not obstacles. It is in base_frame, if set.
    # Allowed: six finite numbers, each minimum at most its maximum.
    body: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0]

    # The vehicle's TF frame. It gives the position, and up unless gravity_frame is set. Set it for
    # clouds in odom or map, or to share one body between LiDARs.
    # Allowed: a TF frame, or empty.
    base_frame: ''

    # A TF frame whose z axis points up, such as odom. It replaces the parameter up. Set it for
    # legged, hand-held and flying sensors.
    # Allowed: a TF frame, or empty.
    gravity_frame: ''

    # Reliability of the subscriptions. auto matches each topic's publishers. reliable gets nothing
    # from a best-effort driver; best_effort can lose clouds.
    # Allowed: one of auto, reliable, best_effort.
    input_reliability: auto

    # How many clouds can wait to be processed. When more arrive, the oldest are dropped. Too small:
    # a burst loses scans. Too large: an overloaded node answers late.
    # Allowed: an integer from 1 to 1000.
    queue_size: 2

    # A cloud with more points is refused. Limits the time and memory that one message can take.
    # Allowed: an integer from 1 to 1000000000.
    max_points: 5000000

    # Add the terrain's cell planes to the markers. For tuning: drawing them takes longer than
    # finding them.
    # Allowed: true or false.
    show_cells: false

    # The input topics, one for each LiDAR. Read at start-up only. Unless it is the default, each
    # topic's outputs are under ~/<topic>/.
    # Allowed: a list of distinct topic names.
    input_topics: [points]

    # Which way is up for this topic, or inherit to use the shared up.
    # points.up: [0.0, 0.0, -1.0]
