# Merge this into Nav2's parameter file. Nav2 needs TF from the cloud's frame to the costmap's.
# It subscribes best effort, so give it the DDS profile too (docs/dds.md).
local_costmap:
  local_costmap:
    ros__parameters:
      plugins: [obstacle_layer, inflation_layer]
      obstacle_layer:
        plugin: nav2_costmap_2d::ObstacleLayer
        observation_sources: obstacles ground
        # Heights here are in the costmap's frame. The ground is gone already, so the lower limit
        # only has to let through what stands at the bottom of a slope.
        min_obstacle_height: -2.0
        max_obstacle_height: 2.0
        obstacles:
          topic: /dpcp_ground/outliers
          data_type: PointCloud2
          marking: true
          clearing: true
          min_obstacle_height: -2.0
          max_obstacle_height: 2.0
          obstacle_min_range: 0.5  # Keeps the robot's own body out.
          obstacle_max_range: 10.0
          raytrace_max_range: 12.0
        # A ray that reaches the ground shows that the cells before it are free.
        ground:
          topic: /dpcp_ground/inliers
          data_type: PointCloud2
          marking: false
          clearing: true
          min_obstacle_height: -2.0
          max_obstacle_height: 2.0
          raytrace_max_range: 12.0
      inflation_layer:
        plugin: nav2_costmap_2d::InflationLayer
