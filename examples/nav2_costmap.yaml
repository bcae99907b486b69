# The ground node and a Nav2 costmap, for a LiDAR on a vehicle's roof. See docs/navigation.md.
/**/dpcp_ground:
  ros__parameters:
    base_frame: base_link
    clearance: 2.2  # The vehicle's height and a margin.
    body: [-1.1, 1.1, -0.7, 0.7, 0.1, 2.0]

local_costmap:
  local_costmap:
    ros__parameters:
      global_frame: odom
      robot_base_frame: base_link
      footprint: "[[1.0, 0.6], [1.0, -0.6], [-1.0, -0.6], [-1.0, 0.6]]"
      rolling_window: true
      width: 24
      height: 24
      resolution: 0.1
      plugins: [obstacle_layer, voxel_layer, inflation_layer]

      # What the LiDAR sees now. The node has applied the height limits already.
      obstacle_layer:
        plugin: nav2_costmap_2d::ObstacleLayer
        min_obstacle_height: -1000.0
        max_obstacle_height: 1000.0
        observation_sources: obstacles ground
        obstacles: {topic: /dpcp_ground/obstacles, data_type: PointCloud2, clearing: true,
                    min_obstacle_height: -1000.0, max_obstacle_height: 1000.0,
                    obstacle_max_range: 11.0, raytrace_max_range: 12.0}
        ground: {topic: /dpcp_ground/inliers, data_type: PointCloud2, clearing: true, marking: false,
                 min_obstacle_height: -1000.0, max_obstacle_height: 1000.0,
                 raytrace_max_range: 12.0}

      # Low obstacles and edges, which stay marked after they pass under the lowest beam.
      voxel_layer:
        plugin: nav2_costmap_2d::VoxelLayer
        origin_z: -1.0
        z_resolution: 0.4
        z_voxels: 16
        min_obstacle_height: -0.2
        max_obstacle_height: 0.95  # In odom. Keep it below the LiDAR.
        # A ray that ends below -0.2 has passed over a drop, and would erase its edge.
        observation_sources: obstacles ground
        obstacles: {topic: /dpcp_ground/obstacles, data_type: PointCloud2, clearing: true,
                    min_obstacle_height: -0.2, max_obstacle_height: 1000.0,
                    obstacle_max_range: 7.0, raytrace_max_range: 12.0}
        ground: {topic: /dpcp_ground/inliers, data_type: PointCloud2, clearing: true, marking: false,
                 min_obstacle_height: -0.2, max_obstacle_height: 1000.0,
                 raytrace_max_range: 12.0}

      inflation_layer:
        plugin: nav2_costmap_2d::InflationLayer
        inflation_radius: 1.5
